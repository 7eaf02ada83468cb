package event_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

func TestAnEventReachesOnlyThoseWhoMaySeeItNow(t *testing.T) {
	t.Parallel()
	tm := newTeam(t)
	bob, stranger := tm.ann.Invite("Bob", "EDITOR"), tm.SignUp("Stranger")
	start := vars{"after": cursorOf(bob)}
	bobs, strangers := bob.Watch(watchAll), stranger.Watch(watchAll)
	caseID := tm.ann.Must(`mutation { caseCreate(input: {title: "Private"}) { case { id } } }`).Get("case.id").String()
	collaborate := func(verb string) {
		tm.ann.Must(`mutation($id: ID!, $user: ID!) { caseCollaborator`+verb+`(id: $id, userId: $user) { userErrors { code } } }`, vars{"id": caseID, "user": bob.ID})
	}
	polled := func() []string { return apptest.Strings(bob.Must(pollAll, start).Get("nodes.#.type")) }

	public := createItem(tm.ann, "P-1")
	requireSubjects(t, bobs, public)
	requireSubjects(t, strangers, createItem(stranger, "P-1"))

	collaborate("Add")
	bobs.Expect("case.collaborator_added")
	bob.Subscribe(watchAll, start).Expect("case.created")
	require.Equal(t, []string{"case.created", "item.created", "case.collaborator_added"}, polled())

	collaborate("Remove")
	replay := bob.Subscribe(watchAll, start)
	requireSubjects(t, replay, public)
	replay.Expect(live)
	require.Equal(t, []string{"item.created"}, polled())
}

func TestAnotherAccountsCursorRevealsNothing(t *testing.T) {
	t.Parallel()
	tm := newTeam(t)
	stranger := tm.SignUp("Stranger")
	createItem(stranger, "P-1")
	createItem(tm.ann, "P-1")
	cursor := cursorOf(tm.ann)
	createItem(tm.ann, "P-2")
	events := stranger.Subscribe(watchAll, vars{"after": cursor})
	events.Expect(resync)
	events.Expect(live)
}

func TestLikeSubscribersShareOneExecution(t *testing.T) {
	t.Parallel()
	tm := newTeam(t)
	const query = `subscription { accountEvents { type actor { name } ... on ChangeEvent { subject { ... on Item { partNumber } } } } }`
	bob, cat := tm.ann.Invite("Bob", "EDITOR"), tm.ann.Invite("Cat", "EDITOR")
	watchers := []*apptest.Socket{bob.Watch(query)}
	deliver := func(partNumber string) int {
		return tm.CountStatements(func() {
			createItem(tm.ann, partNumber)
			for _, events := range watchers {
				require.JSONEq(t, `["Ann", "`+partNumber+`"]`, events.Next().Get("[actor.name,subject.partNumber]").Raw)
			}
		})
	}
	forOne := deliver("P-1")
	for range 5 {
		watchers = append(watchers, bob.Watch(query), cat.Watch(query))
	}
	require.Equal(t, forOne, deliver("P-2"))
}

func TestASharedExecutionLeaksNothingPersonal(t *testing.T) {
	t.Parallel()
	tm := newTeam(t)
	// A member's last sign-in is for admins and for that member.
	const query = `subscription($named: Boolean!) { accountEvents(types: ["item.*"]) { type actor { lastSignInAt name @include(if: $named) } } }`
	bob, cat := tm.ann.Invite("Bob", "EDITOR"), tm.ann.Invite("Cat", "EDITOR")
	bob.SignInAgain()
	cat.SignInAgain()
	named, unnamed := vars{"named": true}, vars{"named": false}
	bobs, cats := bob.Watch(query, named), cat.Watch(query, named)
	anns, annsUnnamed := tm.ann.Watch(query, named), tm.ann.Watch(query, unnamed)

	// Whose execution comes first is a race, so try often.
	for i := range 20 {
		actor := []*client{bob, cat}[i%2]
		createItem(actor, string(rune('A'+i)))
		require.Equal(t, actor == bob, bobs.Next().Get("actor.lastSignInAt").String() != "")
		require.Equal(t, actor == cat, cats.Next().Get("actor.lastSignInAt").String() != "")
		seen := anns.Next()
		require.NotEmpty(t, seen.Get("actor.lastSignInAt").String())
		require.Equal(t, actor.Name, seen.Get("actor.name").String())
		require.False(t, annsUnnamed.Next().Get("actor.name").Exists())
	}
}
