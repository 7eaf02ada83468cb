package viewer

import (
	"slices"
	"strings"
)

// Role is a rung on the one ladder of permissions.
type Role string

// The roles, lowest first.
const (
	RoleViewer Role = "VIEWER"
	RoleEditor Role = "EDITOR"
	RoleAdmin  Role = "ADMIN"
	RoleOwner  Role = "OWNER"
)

var ladder = []string{string(RoleViewer), string(RoleEditor), string(RoleAdmin), string(RoleOwner)}

// Values lists the roles for ent.
func (Role) Values() []string { return slices.Clone(ladder) }

// AtLeast reports whether r may do all that other may.
func (r Role) AtLeast(other Role) bool {
	return slices.Index(ladder, string(r)) >= slices.Index(ladder, string(other))
}

// Word is the role as it reads in a sentence.
func (r Role) Word() string { return strings.ToLower(string(r)) }
