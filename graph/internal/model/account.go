package model

import (
	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// The types of accounts.
type (
	Role                 = viewer.Role
	User                 = ent.User
	Account              = ent.Account
	AuditEntry           = ent.AuditEntry
	AuditEntryConnection = page.Connection[*AuditEntry]
	AuditEntryEdge       = page.Edge[*AuditEntry]
	UserConnection       = page.Connection[*User]
	UserEdge             = page.Edge[*User]
	Invite               = ent.Invite
	InviteConnection     = page.Connection[*Invite]
	InviteEdge           = page.Edge[*Invite]
	Login                = ent.Login
	LoginConnection      = page.Connection[*Login]
	LoginEdge            = page.Edge[*Login]
	APIToken             = ent.APIToken
	APITokenConnection   = page.Connection[*APIToken]
	APITokenEdge         = page.Edge[*APIToken]
	Plan                 = ent.Plan
)

// Usage stands for the caller's account. Each domain resolves its own fields of it.
type Usage struct{ AccountID string }
