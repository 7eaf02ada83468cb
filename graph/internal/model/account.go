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
)
