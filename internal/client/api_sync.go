package client

import (
	"context"
	"slices"
)

// reportBatch is the most files that one syncReport takes.
const reportBatch = 1000

// Subscription is a workstation's standing request for files.
type Subscription struct {
	ID              string `json:"id,omitempty"`
	Type            string `json:"type"`
	Target          string `json:"target"`
	RevisionPolicy  string `json:"revisionPolicy"`
	PinnedRevision  int    `json:"pinnedRevision,omitempty"`
	IncludeChildren bool   `json:"includeChildren"`
	Paused          bool   `json:"paused"`
}

type subscriptionPayload struct{ PartSubscription Subscription }

// Subscribe creates a subscription, which starts out not paused.
func (c *Client) Subscribe(ctx context.Context, workstationID string, s Subscription) (Subscription, error) {
	answer, err := Call[subscriptionPayload](ctx, c, `mutation($input: PartSubscriptionCreateInput!) {
		partSubscriptionCreate(input: $input) { partSubscription { `+subscriptionFields+` } `+userErrors+` } }`,
		Vars{"input": Vars{
			"workstationId": workstationID, "type": s.Type, "target": s.Target, "revisionPolicy": s.RevisionPolicy,
			"pinnedRevision": OrNull(s.PinnedRevision), "includeChildren": s.IncludeChildren,
		}})
	return answer.PartSubscription, err
}

// UpdateSubscription changes all that can be changed of a subscription.
func (c *Client) UpdateSubscription(ctx context.Context, s Subscription) (Subscription, error) {
	answer, err := Call[subscriptionPayload](ctx, c, `mutation($id: ID!, $input: PartSubscriptionUpdateInput!) {
		partSubscriptionUpdate(id: $id, input: $input) { partSubscription { `+subscriptionFields+` } `+userErrors+` } }`,
		Vars{"id": s.ID, "input": Vars{
			"revisionPolicy": s.RevisionPolicy, "pinnedRevision": OrNull(s.PinnedRevision),
			"includeChildren": s.IncludeChildren, "paused": s.Paused,
		}})
	return answer.PartSubscription, err
}

// Unsubscribe deletes a subscription.
func (c *Client) Unsubscribe(ctx context.Context, id string) error {
	return c.run(ctx, `mutation($id: ID!) { partSubscriptionDelete(id: $id) { `+userErrors+` } }`, Vars{"id": id})
}

// Subscriptions returns a workstation's subscriptions, oldest first.
func (c *Client) Subscriptions(ctx context.Context, workstationID string) ([]Subscription, error) {
	return All[Subscription](ctx, c, `query($id: ID!, $after: String) { node(id: $id) { ... on Workstation {
		page: partSubscriptions(first: 100, after: $after) { nodes { `+subscriptionFields+` } `+pageInfo+` } } } }`,
		Vars{"id": workstationID})
}

// Wanted is the version of an item that a workstation should have; nil if none.
// Action is set in a diff.
type Wanted struct {
	Item    Item
	Version *Version
	Action  string
}

// Resolved returns what a workstation's subscriptions come to.
func (c *Client) Resolved(ctx context.Context, workstationID string) ([]Wanted, error) {
	return All[Wanted](ctx, c, `query($id: ID!, $after: String) { resolvedItems(workstationId: $id, first: 100, after: $after) {
		nodes { item { `+itemFields+` } version { `+versionFields+` } } `+pageInfo+` } }`, Vars{"id": workstationID})
}

// Diff visits what a workstation must do, a batch at a time.
func (c *Client) Diff(ctx context.Context, workstationID string, visit func([]Wanted) error) error {
	return EachPage(ctx, c, `query($id: ID!, $after: String) { syncDiff(workstationId: $id, after: $after) {
		nodes { action item { `+itemFields+` } version { `+versionFields+` } } `+pageInfo+` } }`, Vars{"id": workstationID}, visit)
}

// LocalFile is what a workstation has of an item; nothing if FileHash is empty.
type LocalFile struct {
	PartNumber string `json:"partNumber"`
	FileHash   string `json:"fileHash,omitempty"`
	VersionID  string `json:"versionId,omitempty"`
}

// Report tells the server what a workstation has.
func (c *Client) Report(ctx context.Context, workstationID string, files []LocalFile) error {
	for batch := range slices.Chunk(files, reportBatch) {
		err := c.run(ctx, `mutation($id: ID!, $files: [LocalFileInput!]!) {
			syncReport(workstationId: $id, files: $files) { `+userErrors+` } }`, Vars{"id": workstationID, "files": batch})
		if err != nil {
			return err
		}
	}
	return nil
}

// Ack tells the server which versions of one batch a workstation has put in place.
func (c *Client) Ack(ctx context.Context, workstationID string, versionIDs []string) error {
	if len(versionIDs) == 0 {
		return nil
	}
	return c.run(ctx, `mutation($id: ID!, $versions: [ID!]!) {
		syncAck(workstationId: $id, versionIds: $versions) { `+userErrors+` } }`, Vars{"id": workstationID, "versions": versionIDs})
}
