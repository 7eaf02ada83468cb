package client

import (
	"cmp"
	"encoding/json"
	"fmt"
	"time"
)

// The selections that fill the types below.
const (
	userErrors  = `userErrors { code message }`
	pageInfo    = `pageInfo { hasNextPage endCursor }`
	tokenFields = `accessToken accessExpiresAt refreshToken`
	userFields  = `id name email role account { id name }`

	versionFields = `id createdAt author { id name } file { hash size }
		... on Version { ... on Revision { number status comment } ... on Checkpoint { context state } }`
	mergeFields = `... on Checkpoint { merge { headId pushedId renamed { from to } needsRecompute } }`
	itemFields  = `id partNumber path`
	lockFields  = `id contextLevel objectId acquiredAt checkedOutUntil
		item { ` + itemFields + ` } user { id name } workstation { id name }`
	subscriptionFields = `id type target revisionPolicy pinnedRevision includeChildren paused`

	eventFields = `cursor type at actor { id name }
		... on EditEvent { partNumber sessionId holder { id name } workstationId contextLevel objectId
			interference releaseCause handoffId handoffAnswer message }
		... on SyncEvent { syncPartNumber: partNumber versionId itemCount }
		... on ChangeEvent { subjectId subject {
			... on Item { partNumber }
			... on Checkpoint { state item { partNumber } }
			... on Revision { number status item { partNumber } } } }`
)

// Named is anything that is shown by its name, such as a user or a workstation.
type Named struct {
	ID   string `json:"id"`
	Name string `json:"name"`
}

// User is a member of an account.
type User struct {
	Named
	Email   string `json:"email"`
	Role    string `json:"role"`
	Account Named  `json:"account"`
}

// Item is a part or assembly. Head and Locks are filled where a call says so.
type Item struct {
	ID         string   `json:"id"`
	PartNumber string   `json:"partNumber"`
	Path       string   `json:"path"`
	Head       *Version `json:"head,omitempty"`
	Locks      []Lock   `json:"editSessions,omitempty"`
}

// File is the content of a version.
type File struct {
	Hash string `json:"hash"`
	Size int64  `json:"size"`
}

// Version is a revision, which has a Number, or a checkpoint.
type Version struct {
	ID        string    `json:"id"`
	CreatedAt time.Time `json:"createdAt"`
	Author    Named     `json:"author"`
	File      File      `json:"file"`
	Item      *Item     `json:"item,omitempty"`

	Number  int    `json:"number,omitempty"`
	Status  string `json:"status,omitempty"`
	Comment string `json:"comment,omitempty"`

	Context string `json:"context,omitempty"`
	State   string `json:"state,omitempty"`
	Merge   *Merge `json:"merge,omitempty"` // only from a push and in the history
}

// Published reports whether the version is, or was, its item's head.
func (v Version) Published() bool { return v.Number > 0 || v.State == "PUBLISHED" }

func (v Version) String() string {
	if v.Number > 0 {
		return fmt.Sprintf("revision %d", v.Number)
	}
	return "checkpoint " + v.ID
}

// Lock is an edit session. An empty ObjectID means the whole item.
type Lock struct {
	ID              string     `json:"id"`
	Item            Item       `json:"item"`
	User            Named      `json:"user"`
	Workstation     Named      `json:"workstation"`
	ContextLevel    string     `json:"contextLevel"`
	ObjectID        string     `json:"objectId,omitempty"`
	AcquiredAt      time.Time  `json:"acquiredAt"`
	CheckedOutUntil *time.Time `json:"checkedOutUntil,omitempty"`
}

// Event has the fields of every kind of event.
type Event struct {
	Cursor string    `json:"cursor"`
	Type   string    `json:"type"`
	At     time.Time `json:"at"`
	Actor  *Named    `json:"actor,omitempty"`

	PartNumber string `json:"partNumber,omitempty"`
	SubjectID  string `json:"subjectId,omitempty"`
	VersionID  string `json:"versionId,omitempty"`
	ItemCount  int    `json:"itemCount,omitempty"`
	// Revision and State describe a subject that is a version, as it is now.
	Revision int    `json:"revision,omitempty"`
	State    string `json:"state,omitempty"`

	SessionID     string `json:"sessionId,omitempty"`
	Holder        *Named `json:"holder,omitempty"`
	WorkstationID string `json:"workstationId,omitempty"`
	ContextLevel  string `json:"contextLevel,omitempty"`
	ObjectID      string `json:"objectId,omitempty"`
	Interference  string `json:"interference,omitempty"`
	ReleaseCause  string `json:"releaseCause,omitempty"`
	HandoffID     string `json:"handoffId,omitempty"`
	HandoffAnswer string `json:"handoffAnswer,omitempty"`
	Message       string `json:"message,omitempty"`
}

// decodeEvent gathers the part number from wherever the kind of event has it.
func decodeEvent(raw json.RawMessage) (Event, error) {
	var wire struct {
		Event
		SyncPartNumber string
		Subject        struct {
			PartNumber    string
			Item          Item
			Number        int
			State, Status string
		}
	}
	err := json.Unmarshal(raw, &wire)
	wire.PartNumber = cmp.Or(wire.PartNumber, wire.SyncPartNumber, wire.Subject.PartNumber, wire.Subject.Item.PartNumber)
	wire.Revision, wire.State = wire.Subject.Number, cmp.Or(wire.Subject.State, wire.Subject.Status)
	return wire.Event, err
}
