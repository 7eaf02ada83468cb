package graph_test

import (
	_ "embed"
	"fmt"
	"log/slog"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/99designs/gqlgen/graphql"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/graph"
	"github.com/lockstep/lockstep/internal/apptest"
)

//go:embed testdata/introspection.graphql
var introspection string

const mebibyte = 1 << 20

// allocated returns how much the whole process allocates during a call, freed or not. That bounds
// its memory and, unlike a time, is the same on a busy machine. A test that uses it is not parallel.
func allocated(do func()) int {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	do()
	runtime.ReadMemStats(&after)
	return int(after.TotalAlloc - before.TotalAlloc)
}

// times repeats a text, with # as the count from 0 and ^ as the next.
func times(n int, text string) string {
	var all strings.Builder
	for i := range n {
		all.WriteString(strings.ReplaceAll(strings.ReplaceAll(text, "#", strconv.Itoa(i)), "^", strconv.Itoa(i+1)))
	}
	return all.String()
}

func nested(n int, open, inner, end string) string {
	return strings.Repeat(open, n) + inner + strings.Repeat(end, n)
}

func parents(n int) string {
	return `{ tree(id: "x") ` + nested(n-2, "{ parent ", "{ id }", "}") + " }"
}

func TestAQueryThatWouldExplodeIsRefused(t *testing.T) {
	alice := apptest.Start(t).SignUp("Alice")
	const repeats, cost = "repeats its fields or fragments", "the limit is 250000"
	for name, c := range map[string]struct{ query, says string }{
		"long text":                {`{ item(partNumber: "` + strings.Repeat("a", mebibyte) + `") { id } }`, "longer than 1 MiB"},
		"many tokens":              {"{ " + times(9_999, "a# ") + "}", "more than 10000 tokens"},
		"many directives":          {"{ viewer " + strings.Repeat("@a ", 50_000) + "{ id } }", "more than 10000 tokens"},
		"long alias":               {"{ " + strings.Repeat("a", 201) + ": __typename }", "longer than 200 characters"},
		"deep selections":          {parents(21), "more than 20 deep"},
		"very deep selections":     {parents(20_000), "more than 64 deep"},
		"deep lists":               {`{ nodes(ids: ` + nested(64, "[", "", "]") + `) { id } }`, "more than 64 deep"},
		"deep objects":             {`{ node(id: ` + nested(900, "{a:", "1", "}") + `) { id } }`, "more than 64 deep"},
		"deep types":               {`query($a: ` + nested(900, "[", "ID", "]") + `) { __typename }`, "more than 64 deep"},
		"deep through fragments":   {`{ tree(id: "x") { ...F0 } }` + times(30, "fragment F# on Tree { parent { ...F^ } }"), "more than 20 deep"},
		"fragment in itself":       {`{ tree(id: "x") { ...F } } fragment F on Tree { parent { ...F } }`, "contains itself"},
		"aliases":                  {"{ " + times(501, "a#: viewer { id } ") + "}", "more than 500 aliases"},
		"one field again":          {"{ " + strings.Repeat("__typename ", 9_000) + "}", repeats},
		"conflicting fields":       {"{ viewer { " + strings.Repeat("a: id a: name ", 1_500) + "} }", repeats},
		"repeats in layers":        {"{ viewer { " + strings.Repeat("account { "+strings.Repeat("id ", 90)+"} ", 90) + "} }", repeats},
		"repeats, inlined":         {"{ " + nested(60, "... { ", strings.Repeat("__typename ", 400), "}") + " }", repeats},
		"repeated arguments":       {"{ " + strings.Repeat("viewer("+times(1_500, "a#: 1 ")+") ", 2) + "}", repeats},
		"many fragments":           {"{ " + times(1_000, "...F# ") + "}" + times(1_000, "fragment F# on Query { a }"), repeats},
		"a chain of fragments":     {"{ ...F0 }" + times(1_100, "fragment F# on Query { ...F^ }"), repeats},
		"doubling fragments":       {`{ tree(id: "x") { ...F0 } }` + times(18, "fragment F# on Tree { a: parent { ...F^ } b: parent { ...F^ } }"), repeats},
		"many operations":          {times(700, "query Q# { ...F }") + "fragment F on Query { " + times(4_000, "a# ") + "}", repeats},
		"pages in pages":           {"{ items(first: 100) { nodes " + nested(2, "{ children(first: 100) { nodes ", "{ id }", "} }") + " } }", cost},
		"pages from the end":       {"{ items(last: 100) { nodes " + nested(2, "{ children(first: 1, last: 100) { nodes ", "{ id }", "} }") + " } }", cost},
		"pages under nodes":        {"{ nodes(ids: [" + times(100, "# ") + "]) { ... on Item { children(first: 100) { nodes { children { nodes { id } } } } } } }", cost},
		"comparisons":              {"{ " + times(10, `a#: versionDiff(fromId: "a", toId: "b") { totalCount } `) + "}", cost},
		"exports":                  {"{ trees(first: 100) { nodes { a: export(format: JSON) b: export(format: YAML) } } }", cost},
		"introspection by aliases": {"{ __schema { types { " + times(30, "a#: fields { ...F } ") + "} } } fragment F on __Field { " + times(30, "a#: name ") + "}", cost},
		"introspection again":      {strings.Replace(introspection, "types { ...Definition }", times(10, "a#: types { ...Definition } "), 1), cost},
	} {
		var got *apptest.Response
		assert.Less(t, allocated(func() { got = alice.Do(c.query) }), 48*mebibyte, name)
		assert.Equal(t, "QUERY_TOO_COMPLEX", got.ErrorCode(), "%s: %.300s", name, got.Body)
		assert.Contains(t, got.Get("errors.0.message").String(), c.says, name)
	}
}

func TestAWrongQueryGetsAShortAnswer(t *testing.T) {
	alice := apptest.Start(t).SignUp("Alice")
	long := strings.Repeat("a", 200_000)
	for name, c := range map[string]struct {
		query     string
		variables vars
		says      string
	}{
		"a typing mistake":    {"{ viewr { id } }", nil, `Did you mean "viewer"?`},
		"unknown fields":      {"{ " + times(9_000, "a# ") + "}", nil, "Cannot query field"},
		"conflicts":           {"{ " + strings.Repeat("viewer { "+strings.Repeat("a: id a: name ", 80)+"} ", 2) + "}", nil, "conflict because"},
		"a circle":            {"{ ...F } fragment F on Query { ...F }", nil, "within itself"},
		"deep introspection":  {"{ __schema { types " + nested(3, "{ fields { type ", "{ name }", "} }") + " } }", nil, "introspection depth"},
		"a long enum value":   {`{ triageSummary(family: "` + long + `") { family } }`, nil, "ConcernFamily"},
		"a long variable":     {`query($f: ConcernFamily!) { triageSummary(family: $f) { family } }`, vars{"f": long}, "not a valid ConcernFamily"},
		"a long key":          {`mutation($in: ItemCreateInput!) { itemCreate(input: $in) { __typename } }`, vars{"in": vars{long: 1}}, "unknown field"},
		"a long time":         {`query($t: Time) { caseStats(since: $t) { totalCount } }`, vars{"t": long}, "is not a time"},
		"an error everywhere": {"{ " + times(400, `a#: sharedView(token: "x") { title } `) + "}", nil, "link"},
		"two streams":         {"subscription { a: accountEvents { type } b: accountEvents { type } }", nil, "exactly one stream"},
		"no stream":           {"subscription { accountEvents @skip(if: true) { type } }", nil, "exactly one stream"},
	} {
		var got *apptest.Response
		assert.Less(t, allocated(func() { got = alice.Do(c.query, c.variables) }), 48*mebibyte, name)
		assert.Contains(t, got.Get("errors.0.message").String(), c.says, name)
		assert.Less(t, len(got.Body), 32<<10, name)
		assert.LessOrEqual(t, len(got.Get("errors").Array()), 100, name)
	}
}

func TestRealQueriesPass(t *testing.T) {
	server := apptest.Start(t)
	alice := server.SignUp("Alice")
	assert.Len(t, server.Anonymous().Must(introspection).Get("types").Array(), len(schema.Types))
	assert.Equal(t, "Alice", alice.Must(`{ viewer { ... @defer { name } } }`).Get("name").String())
	for _, query := range []string{
		parents(20),
		"{ " + times(500, "a#: viewer { id } ") + "}",
		// A screen whose 80 components each ask for their own fields, as Apollo and Relay send it.
		`{ case(id: "x") { ` + times(80, "...Part# ") + "} }" + times(80, "fragment Part# on Case { __typename id title owner { __typename id name } }"),
		`{ case(id: "x") { ` + strings.Join(fieldsOf(schema.Types["Case"], 4), " ") + " } }",
		"{ items(first: 100) { nodes { " + strings.Join(fieldsOf(schema.Types["Item"], 4), " ") + " } } }",
		"{ trees(first: 100) { nodes { name export(format: YAML) } } }",
	} {
		alice.Must(query)
	}
}

func TestALargeVariableCountsForEachUse(t *testing.T) {
	alice := apptest.Start(t).SignUp("Alice")
	search := func(n int) *apptest.Response {
		return alice.Do("query($s: String) { "+times(n, "a#: tenants(name: $s) { totalCount } ")+"}", vars{"s": strings.Repeat("a", 200_000)})
	}
	assert.NotEqual(t, "QUERY_TOO_COMPLEX", search(1).ErrorCode())
	search(200).RequireError("QUERY_TOO_COMPLEX")
}

func TestAnAnswerStopsAtItsLimit(t *testing.T) {
	alice := apptest.Start(t).SignUp("Alice")
	caseID := alice.Must(`mutation { caseCreate(input: {}) { case { id } } }`).Get("case.id").String()
	alice.Must(`mutation($id: ID!, $s: String) { caseUpdate(id: $id, input: {summary: $s}) { userErrors { message } } }`,
		vars{"id": caseID, "s": strings.Repeat("a", 100_000)})
	var got *apptest.Response
	// This asks for 5 GB.
	query := fmt.Sprintf(`{ nodes(ids: [%s]) { ... on Case { %s } } }`, strings.Repeat(`"`+caseID+`" `, 100), times(500, "a#: summary "))
	assert.Less(t, allocated(func() { got = alice.Do(query) }), 300*mebibyte)
	got.RequireError("QUERY_TOO_COMPLEX")
	assert.Contains(t, got.Get("errors.0.message").String(), "larger than 64 MiB")
}

func TestTheCacheOfQueriesIsBoundedByTheirLength(t *testing.T) {
	live := func() int {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	engine, before := graph.NewEngine(&graph.Resolver{}, slog.Default()), live()
	for i := range 400 {
		_, errs := engine.Prepare(t.Context(), &graphql.RawParams{Query: fmt.Sprint("{ __typename } #", i, strings.Repeat(" ", 50_000))})
		require.Empty(t, errs)
	}
	assert.Less(t, live()-before, 5*mebibyte)
	runtime.KeepAlive(engine)
}

func TestListsHaveALongestLength(t *testing.T) {
	alice := apptest.Start(t).SignUp("Alice")
	alice.Must(`mutation { itemCreate(input: {partNumber: "P"}) { userErrors { message } } }`)
	for _, query := range []func(n int) string{
		func(n int) string { return fmt.Sprintf("{ items(first: %d) { totalCount } }", n) },
		func(n int) string { return fmt.Sprintf("{ items(last: %d) { totalCount } }", n) },
		func(n int) string { return fmt.Sprintf("{ events(first: %d) { cursor } }", n) },
		func(n int) string { return "{ nodes(ids: [" + times(n, "# ") + "]) { id } }" },
	} {
		alice.Must(query(100))
		alice.Do(query(101)).RequireError("INVALID")
	}
	watch := func(n int) string {
		return "subscription { itemEvents(partNumbers: [" + times(n, `"P" `) + "]) { type } }"
	}
	alice.Watch(watch(1_000))
	alice.Subscribe(watch(1_001)).RequireError("INVALID")
}
