package viewer

import "context"

type scopeKey struct{}

// Scope says which rows a query or mutation reaches. The zero Scope reaches none.
type Scope struct {
	AccountID   string
	AllAccounts bool
}

// InAccount confines the context to one account's rows. It grants no role.
func InAccount(ctx context.Context, accountID string) context.Context {
	return context.WithValue(ctx, scopeKey{}, Scope{AccountID: accountID})
}

// AcrossAccounts lifts the account scope: for sign-in, share links, public
// trees and sweeps. Pass the result to the one query that needs it.
func AcrossAccounts(ctx context.Context) context.Context {
	return context.WithValue(ctx, scopeKey{}, Scope{AllAccounts: true})
}

// ScopeOf returns the context's scope.
func ScopeOf(ctx context.Context) Scope {
	scope, _ := ctx.Value(scopeKey{}).(Scope)
	return scope
}

// AccountID returns the account that the context is confined to, or "".
func AccountID(ctx context.Context) string { return ScopeOf(ctx).AccountID }
