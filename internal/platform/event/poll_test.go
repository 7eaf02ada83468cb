package event_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

func TestAPollsStatementsDoNotGrowWithItsEvents(t *testing.T) {
	server := apptest.Start(t)
	alice := server.SignUp("Alice")
	bob := alice.Invite("Bob", "EDITOR")
	start := bob.Must(`{ events { cursor } }`).Get("cursor").String()
	var made int
	pollAfter := func(rounds int) int {
		for ; made < rounds; made++ {
			name := apptest.Vars{"name": fmt.Sprint("Name ", made)}
			alice.Must(`mutation($name: String!) {
				tenantCreate(name: $name) { userErrors { message } }
				hidden: caseCreate(input: {title: $name}) { userErrors { message } }
				private: treeCreate(input: {name: $name, visibility: PRIVATE, nodes: [{key: "a", type: SOLUTION, title: "A"}]}) { userErrors { message } }
				treeCreate(input: {name: $name, visibility: TEAM, nodes: [{key: "a", type: SOLUTION, title: "A"}]}) { userErrors { message } }
				stepCreate(input: {type: ACTION, title: $name, content: "Do it", visibility: TEAM}) { userErrors { message } } }`, name)
			bob.Must(`mutation($name: String!) { caseCreate(input: {title: $name}) { userErrors { message } } }`, name)
		}
		poll := func() {
			page := bob.Must(`query($after: String) { events(after: $after) { nodes { type } } }`, apptest.Vars{"after": start})
			require.Len(t, page.Get(`nodes.#(type%"*.created")#`).Array(), 4*rounds, "a tenant, a tree, a step and Bob's own case for each round")
		}
		poll() // This one may also number the newest events.
		return server.CountStatements(poll)
	}
	require.Equal(t, pollAfter(1), pollAfter(5))
}
