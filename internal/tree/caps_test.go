package tree_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

func freeOwner(t *testing.T) (*apptest.Server, *apptest.Client) {
	t.Helper()
	s := apptest.Start(t, func(c *app.Config) { c.DefaultPlan = "free" })
	return s, s.SignUp("Ada")
}

func usage(c *apptest.Client, field string) int64 {
	return c.Must(`{ viewer { account { usage { trees runsThisMonth } } } }`).Get("account.usage." + field).Int()
}

func TestTheCapOnTrees(t *testing.T) {
	_, owner := freeOwner(t)
	id := newTree(owner, vars{"category": "Printing"})
	run := newRun(owner, id)
	assert.Equal(t, map[string]int{"": 2, "LIMIT_EXCEEDED": 8}, apptest.Race(10, func(int) *apptest.Response { return owner.Do(createTree, treeInput()) }))
	assert.EqualValues(t, 3, usage(owner, "trees"))

	owner.Do(forkTree, vars{"id": id}).RequireUserError("LIMIT_EXCEEDED")
	owner.Do(forkCategory, vars{"category": "Printing"}).RequireUserError("LIMIT_EXCEEDED")
	owner.Do(saveAsTree, vars{"id": run}).RequireUserError("LIMIT_EXCEEDED")
	owner.Upload(importTree, vars{"file": nil}, "variables.file", "t.yaml", []byte("{id: a, type: solution, title: A}")).
		RequireUserError("LIMIT_EXCEEDED")

	owner.Must(deleteTree, vars{"id": id})
	newTree(owner)
	owner.Do(restoreTree, vars{"id": id}).RequireUserError("LIMIT_EXCEEDED")
}

func TestTheCapOnRuns(t *testing.T) {
	s, owner := freeOwner(t)
	// Start early in a month, so that the month cannot turn during the test.
	nextMonth := func() {
		now := s.Clock.Now()
		s.Advance(time.Date(now.Year(), now.Month()+1, 1, 0, 0, 1, 0, time.UTC).Sub(now))
		owner.SignInAgain()
	}
	nextMonth()
	id := newTree(owner)
	owner.Must(deleteRun, vars{"id": newRun(owner, id)})
	assert.Equal(t, map[string]int{"": 19, "LIMIT_EXCEEDED": 6}, apptest.Race(25, func(int) *apptest.Response { return owner.Do(startRun, vars{"id": id}) }))
	assert.EqualValues(t, 20, usage(owner, "runsThisMonth"))

	nextMonth()
	assert.Zero(t, usage(owner, "runsThisMonth"))
	newRun(owner, id)
}

func TestADowngradeDeletesNothing(t *testing.T) {
	team := newTeam(t)
	var id string
	for range 5 {
		id = newTree(team.author)
	}
	require.NoError(t, team.App.Domains.Accounts.MovePlan(viewer.InAccount(t.Context(), team.admin.AccountID), "FREE", "operator"))

	assert.EqualValues(t, 5, usage(team.author, "trees"))
	team.author.Do(createTree, treeInput()).RequireUserError("LIMIT_EXCEEDED")
	retitle(team.author, id, "done", "Still editable")
	newRun(team.author, id)
}
