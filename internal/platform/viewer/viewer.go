// Package viewer carries who is asking, and which account's rows they reach.
package viewer

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/lockstep/lockstep/internal/platform/fault"
)

// Viewer is a signed-in caller.
type Viewer struct {
	AccountID string
	UserID    string
	Role      Role
	// LoginID is the login that the caller's token belongs to.
	LoginID string
	// TokenID is set, in place of LoginID, for an API or workstation token.
	TokenID string
	// WorkstationID is set when the token may act through one workstation only.
	WorkstationID string
	// ExpiresAt is when the token ends; zero means never.
	ExpiresAt time.Time
}

// ErrSignInRequired answers a caller who sent no token.
var ErrSignInRequired = fault.New(fault.CodeUnauthenticated,
	"Sign in first, and send the token as 'Authorization: Bearer TOKEN'.")

type (
	identityKey struct{}
	personalKey struct{}
)

type identity struct {
	viewer Viewer
	err    error
}

// With returns a context in which v is asking, within v's account.
func With(ctx context.Context, v Viewer) context.Context {
	return InAccount(context.WithValue(ctx, identityKey{}, &identity{viewer: v}), v.AccountID)
}

// WithFailure returns an anonymous context that remembers why its token was
// refused. Only the fields that need a viewer then fail, so signIn still works.
func WithFailure(ctx context.Context, err error) context.Context {
	return context.WithValue(ctx, identityKey{}, &identity{err: err})
}

// Check fails unless the caller has at least the role. Prefer it to Require
// where the answer is the same for everyone with that role: subscribers then
// share one execution.
func Check(ctx context.Context, role Role) error {
	_, err := lookUp(ctx, role)
	return err
}

// Require returns the caller if they have at least the role.
func Require(ctx context.Context, role Role) (Viewer, error) {
	if personal, ok := ctx.Value(personalKey{}).(*atomic.Bool); ok {
		personal.Store(true)
	}
	return lookUp(ctx, role)
}

// UserID returns the caller's ID, or "" for anonymous callers and background work.
func UserID(ctx context.Context) string {
	v, _ := Require(ctx, RoleViewer) // The zero Viewer is the answer on failure.
	return v.UserID
}

// TrackPersonal returns a flag that is set once work under the context learns
// who is asking, beyond their account and role.
func TrackPersonal(ctx context.Context) (context.Context, *atomic.Bool) {
	personal := new(atomic.Bool)
	return context.WithValue(ctx, personalKey{}, personal), personal
}

func lookUp(ctx context.Context, role Role) (Viewer, error) {
	who, ok := ctx.Value(identityKey{}).(*identity)
	switch {
	case !ok:
		return Viewer{}, ErrSignInRequired
	case who.err != nil:
		return Viewer{}, who.err
	case !who.viewer.Role.AtLeast(role):
		return Viewer{}, fault.Forbidden("This needs the %s role, and yours is %s. Ask an admin.",
			role.Word(), who.viewer.Role.Word())
	}
	return who.viewer, nil
}
