package client

import (
	"context"
	"time"
)

// LockRequest names what to lock. An empty ObjectID is the whole item.
type LockRequest struct {
	PartNumber    string    `json:"partNumber"`
	WorkstationID string    `json:"workstationId"`
	ContextLevel  string    `json:"contextLevel"`
	ObjectID      string    `json:"objectId,omitempty"`
	BaseVersionID string    `json:"baseVersionId,omitempty"`
	CheckOutUntil time.Time `json:"checkOutUntil,omitzero"`
}

// LockAnswer has the lock if it was granted, and the Holder of the one in the way if not.
type LockAnswer struct {
	Session      *Lock      `json:"session,omitempty"`
	Interference string     `json:"interference,omitempty"`
	Conflicts    []Conflict `json:"conflicts"`
	Holder       *Lock      `json:"holder,omitempty"`
}

// Conflict is someone else's lock that overlaps a granted one.
type Conflict struct {
	Session     Lock     `json:"session"`
	SharedNodes []string `json:"sharedNodes"`
	Message     string   `json:"message"`
}

// Acquire asks for a lock.
func (c *Client) Acquire(ctx context.Context, request LockRequest) (LockAnswer, error) {
	return Call[LockAnswer](ctx, c, `mutation($input: EditSessionAcquireInput!) { editSessionAcquire(input: $input) {
		session { ...lock } interference holder { ...lock } conflicts { session { ...lock } sharedNodes message } `+userErrors+`
	} } fragment lock on EditSession { `+lockFields+` }`, Vars{"input": request})
}

// Release ends one of the caller's locks.
func (c *Client) Release(ctx context.Context, id string) error {
	return c.run(ctx, `mutation($id: ID!) { editSessionRelease(id: $id) { `+userErrors+` } }`, Vars{"id": id})
}

// ForceRelease ends someone else's lock.
func (c *Client) ForceRelease(ctx context.Context, id, reason string) error {
	return c.run(ctx, `mutation($id: ID!, $reason: String!) { editSessionForceRelease(id: $id, reason: $reason) { `+userErrors+` } }`,
		Vars{"id": id, "reason": reason})
}

// Locks returns all of the account's locks, oldest first.
func (c *Client) Locks(ctx context.Context) ([]Lock, error) {
	return All[Lock](ctx, c, `query($after: String) {
		editSessions(first: 100, after: $after) { nodes { `+lockFields+` } `+pageInfo+` } }`, nil)
}

// RequestHandoff asks for the lock that refused a request, and returns the handoff's ID.
func (c *Client) RequestHandoff(ctx context.Context, lockID string, request LockRequest, message string) (string, error) {
	answer, err := Call[struct{ Handoff Named }](ctx, c, `mutation($lock: ID!, $workstation: ID!, $base: ID, $message: String) {
		handoffRequest(sessionId: $lock, workstationId: $workstation, baseVersionId: $base, message: $message) {
			handoff { id } `+userErrors+` } }`,
		Vars{"lock": lockID, "workstation": request.WorkstationID, "base": OrNull(request.BaseVersionID), "message": OrNull(message)})
	return answer.Handoff.ID, err
}

// WithdrawHandoff takes back a request for a lock.
func (c *Client) WithdrawHandoff(ctx context.Context, id string) error {
	return c.run(ctx, `mutation($id: ID!) { handoffWithdraw(id: $id) { `+userErrors+` } }`, Vars{"id": id})
}
