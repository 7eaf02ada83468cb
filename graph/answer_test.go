package graph_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

func withTwoItems(t *testing.T) *apptest.Client {
	c := apptest.Start(t).SignUp("Olive")
	for _, partNumber := range []string{"A", "B"} {
		c.Must(`mutation($p: String!) { itemCreate(input: {partNumber: $p}) { userErrors { code } } }`, apptest.Vars{"p": partNumber})
	}
	return c
}

func TestAnErrorNamesItsPlaceAndNullsTheNearestNullableField(t *testing.T) {
	t.Parallel()
	answer := withTwoItems(t).Do(`{
		viewer { name }
		one: item(partNumber: "B") { partNumber old: revisions(first: 101) { totalCount } }
	}`)
	require.JSONEq(t, `{"viewer": {"name": "Olive"}, "one": null}`, answer.Get("data").Raw)
	require.JSONEq(t, `[["one", "old"]]`, answer.Get("errors.#.path").Raw)
	require.JSONEq(t, `[{"line": 3, "column": 43}]`, answer.Get("errors.0.locations").Raw)
	answer.RequireError("INVALID")
}

func TestErrorsInAListCarryTheirOwnIndex(t *testing.T) {
	t.Parallel()
	answer := withTwoItems(t).Do(`{ items { nodes { revisions(first: 101) { totalCount } } } }`)
	require.JSONEq(t, `[["items", "nodes", 0, "revisions"], ["items", "nodes", 1, "revisions"]]`, answer.Get("errors.#.path").Raw)
	require.Equal(t, "null", answer.Get("data").Raw)
}

func TestAKeyThatSeveralFragmentsSelectIsWrittenOnce(t *testing.T) {
	t.Parallel()
	answer := withTwoItems(t).Do(`{ item(partNumber: "A") { __typename ... on Node { __typename } name ... on Item { name } } }`)
	require.Equal(t, `{"data":{"item":{"__typename":"Item","name":"A"}}}`, string(answer.Body))
}

func TestDeferredFieldsComeWithTheRest(t *testing.T) {
	t.Parallel()
	item := withTwoItems(t).Must(`{ item(partNumber: "A") { name ... @defer { revisions { totalCount } } } }`)
	require.JSONEq(t, `{"name": "A", "revisions": {"totalCount": 0}}`, item.Raw)
}

func TestAnyTextComesBackAsItWasSent(t *testing.T) {
	t.Parallel()
	c := apptest.Start(t).SignUp("Olive")
	for _, question := range []string{"plain", `a "quote"`, `C:\logs`, "two\nlines\tand \x1b[0m", "größe \u2028 🙂 </script>"} {
		created := c.Must(`mutation($q: String) { caseCreate(input: {question: $q}) { case { conversation { nodes { question } } } } }`, apptest.Vars{"q": question})
		require.Equal(t, question, created.Get("case.conversation.nodes.0.question").String())
	}
}

func TestEachRowOfAMixedListGetsItsOwnTypesFields(t *testing.T) {
	t.Parallel()
	c := withTwoItems(t)
	items := c.Must(`{ items { nodes { id } } }`).Get("nodes.#.id").Array()
	found := c.Must(`query($ids: [ID!]!) { nodes(ids: $ids) { ... on Item { partNumber } ... on User { name } } }`,
		apptest.Vars{"ids": []string{items[0].Str, c.ID, items[1].Str}})
	require.JSONEq(t, `[{"partNumber": "A"}, {"name": "Olive"}, {"partNumber": "B"}]`, found.Raw)
}
