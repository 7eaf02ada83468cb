package account_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

// lockAnItem makes an item with the client's name, and locks it.
func lockAnItem(c *apptest.Client) {
	c.Must(`mutation($part: String!) { itemCreate(input: {partNumber: $part}) { `+problems+` } }`, vars{"part": c.Name})
	c.Must(`mutation($part: String!, $desk: ID!) {
		editSessionAcquire(input: {partNumber: $part, workstationId: $desk, contextLevel: ASSEMBLY}) { `+problems+` } }`,
		vars{"part": c.Name, "desk": registerWorkstation(c, "laptop")})
}

func TestLocksOutliveLoginsButNotTheRightToEdit(t *testing.T) {
	owner := apptest.Start(t).SignUp("Olive")
	ada, bob, carol := owner.Invite("Ada", "ADMIN"), owner.Invite("Bob", "EDITOR"), owner.Invite("Carol", "EDITOR")
	for _, c := range []*apptest.Client{ada, bob, carol} {
		lockAnItem(c)
	}
	locksByItem := func() string {
		return owner.Must(`{ items { nodes { editSessions { id } } } }`).Get("nodes.#.editSessions.#").Raw
	}

	owner.Must(revokeAll, vars{"scope": "OTHERS"})
	owner.Must(setRole, vars{"id": ada.ID, "role": "EDITOR"})
	require.Equal(t, "[1,1,1]", locksByItem())
	owner.Must(deactivate, vars{"id": bob.ID})
	require.Equal(t, "[1,0,1]", locksByItem())
	owner.Must(setRole, vars{"id": ada.ID, "role": "VIEWER"})
	require.Equal(t, "[0,0,1]", locksByItem())
}
