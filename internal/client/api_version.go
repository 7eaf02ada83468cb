package client

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
)

// Change is a file that was uploaded, and where it came from.
type Change struct {
	PartNumber     string `json:"partNumber"`
	FileHash       string `json:"fileHash"`
	WorkstationID  string `json:"workstationId"`
	BaseVersionID  string `json:"baseVersionId,omitempty"`
	ExactBase      bool   `json:"exactBase"`
	IdempotencyKey string `json:"idempotencyKey"`
}

// Checkpoint says how to push a Change.
type Checkpoint struct {
	Context   string `json:"context"`
	SessionID string `json:"sessionId,omitempty"`
	Merge     bool   `json:"merge"`
}

// Revision says how to commit a Change.
type Revision struct {
	Status  string `json:"status"`
	Comment string `json:"comment,omitempty"`
}

// Stored is the answer to a push or commit. If that was refused as a conflict,
// Version is the copy that the server kept.
type Stored struct {
	Version         *Version `json:"version,omitempty"`
	SessionReleased bool     `json:"sessionReleased,omitempty"`
	Merged          bool     `json:"merged,omitempty"`
	// MergeConflicts say why a merge that was asked for was refused.
	MergeConflicts []MergeConflict `json:"mergeConflicts,omitempty"`
}

// MergeConflict is one obstacle to a merge.
type MergeConflict struct {
	Reason  string   `json:"reason"`
	Objects []string `json:"objects"`
	Message string   `json:"message"`
}

// Merge says how a merged checkpoint came about.
type Merge struct {
	HeadID   string `json:"headId"`
	PushedID string `json:"pushedId"`
	Renamed  []struct {
		From string `json:"from"`
		To   string `json:"to"`
	} `json:"renamed"`
	NeedsRecompute bool `json:"needsRecompute"`
}

// Push stores a checkpoint.
func (c *Client) Push(ctx context.Context, change Change, how Checkpoint) (Stored, error) {
	input := struct {
		Change
		Checkpoint
	}{change, how}
	return Call[Stored](ctx, c, `mutation($input: CheckpointPushInput!) { checkpointPush(input: $input) {
		version: checkpoint { `+versionFields+` `+mergeFields+` }
		sessionReleased merged mergeConflicts { reason objects message } `+userErrors+` } }`, Vars{"input": input})
}

// Commit stores a revision.
func (c *Client) Commit(ctx context.Context, change Change, how Revision) (Stored, error) {
	input := struct {
		Change
		Revision
	}{change, how}
	answer, err := Call[struct{ Revision, KeptCopy *Version }](ctx, c, `mutation($input: RevisionCommitInput!) {
		revisionCommit(input: $input) { revision { `+versionFields+` } keptCopy { `+versionFields+` } `+userErrors+` } }`,
		Vars{"input": input})
	return Stored{Version: cmp.Or(answer.Revision, answer.KeptCopy)}, err
}

// Publish makes a conflict or recovery copy the head, in place of a named one.
// The version comes with its item.
func (c *Client) Publish(ctx context.Context, id, headID string) (Version, error) {
	answer, err := Call[struct{ Checkpoint Version }](ctx, c, `mutation($id: ID!, $head: ID!) {
		checkpointPublish(id: $id, expectedHeadId: $head) {
			checkpoint { `+versionFields+` item { `+itemFields+` } } `+userErrors+` } }`, Vars{"id": id, "head": headID})
	return answer.Checkpoint, err
}

// DeleteCheckpoint deletes a checkpoint that is not the head.
func (c *Client) DeleteCheckpoint(ctx context.Context, id string) error {
	return c.run(ctx, `mutation($id: ID!) { checkpointDelete(id: $id) { `+userErrors+` } }`, Vars{"id": id})
}

// SetStatus changes the status of a revision.
func (c *Client) SetStatus(ctx context.Context, id, status string) (Version, error) {
	answer, err := Call[struct{ Revision Version }](ctx, c, `mutation($id: ID!, $status: RevisionStatus!) {
		revisionSetStatus(id: $id, status: $status) { revision { `+versionFields+` } `+userErrors+` } }`,
		Vars{"id": id, "status": status})
	return answer.Revision, err
}

// Restore commits an old version's file as a new revision, in place of a named head.
func (c *Client) Restore(ctx context.Context, id, headID, comment string) (Version, error) {
	answer, err := Call[struct{ Revision Version }](ctx, c, `mutation($id: ID!, $head: ID!, $comment: String) {
		revisionRestore(versionId: $id, expectedHeadId: $head, comment: $comment) {
			revision { `+versionFields+` } `+userErrors+` } }`, Vars{"id": id, "head": headID, "comment": OrNull(comment)})
	return answer.Revision, err
}

// History returns an item's revisions and checkpoints, newest first.
func (c *Client) History(ctx context.Context, partNumber string) ([]Version, error) {
	var history []Version
	for _, list := range []string{"revisions", "checkpoints"} {
		versions, err := All[Version](ctx, c, `query($part: String!, $after: String) { item(partNumber: $part) {
			page: `+list+`(first: 100, after: $after) { nodes { `+versionFields+` ... on Version { `+mergeFields+` } } `+pageInfo+` } } }`, Vars{"part": partNumber})
		if err != nil {
			return nil, err
		}
		history = append(history, versions...)
	}
	slices.SortStableFunc(history, func(a, b Version) int { return b.CreatedAt.Compare(a.CreatedAt) })
	return history, nil
}

// FindVersion returns the version of an item that has an ID or a revision number.
func (c *Client) FindVersion(ctx context.Context, partNumber, idOrNumber string) (Version, error) {
	history, err := c.History(ctx, partNumber)
	if err != nil {
		return Version{}, err
	}
	for _, version := range history {
		if version.ID == idOrNumber || (version.Number > 0 && strconv.Itoa(version.Number) == idOrNumber) {
			return version, nil
		}
	}
	return Version{}, &Error{Code: CodeNotFound, Message: fmt.Sprintf("%s has no version %s", partNumber, idOrNumber)}
}
