package graph_test

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/vektah/gqlparser/v2/ast"
)

// rule states who may make a call. Everyone else must be refused, and whoever
// may not see a record that it names must get the answer for one that does not exist.
type rule struct {
	// call is a field of Query, Mutation or Subscription, with fixtures as its variables.
	call string
	// may is who succeeds. If the call names no record, the outsider may do in their account what the owner may.
	may callers
	// exactly is set if the outsider is refused although the call names no record.
	exactly bool
	// lists are fixtures that the answer must hold for each caller who may see them.
	lists []string
	// optional is the fixture that may name nothing without an error, as in a filter.
	optional string
	// refusal is an outcome to accept beside the usual ones.
	refusal string
	// disrupts is set if a success spoils the team for other calls.
	disrupts bool
}

// domain is the part of the table in one file.
type domain struct {
	fixtures map[string]fixture
	rules    []rule
}

var (
	domains  = map[string]domain{}
	fixtures = map[string]fixture{}
)

func init() {
	domains = map[string]domain{
		"accounts": accountTable(), "cad": cadTable(), "trees": treeTable(), "shares": shareTable(),
		"cases": caseTable(), "triage": triageTable(), "webhooks": webhookTable(),
	}
	for _, d := range domains {
		maps.Copy(fixtures, d.fixtures)
	}
}

func TestEveryFieldAndEveryIDInAnInputHasARule(t *testing.T) {
	stated := map[string]bool{}
	var note func(path string, v *ast.Value)
	note = func(path string, v *ast.Value) {
		stated[path] = stated[path] || v.Kind == ast.Variable
		for _, child := range v.Children {
			note(strings.TrimSuffix(path+"."+child.Name, "."), child.Value)
		}
	}
	for _, d := range domains {
		for _, r := range d.rules {
			field := parseCall(t, r.call).field
			stated[field.Name] = true
			for _, argument := range field.Arguments {
				note(field.Name+"."+argument.Name, argument.Value)
			}
		}
	}
	var check func(path, typeName string)
	check = func(path, typeName string) {
		// A conflict's ID is a digest of its content, and names no record.
		if typeName == "ID" && !strings.HasSuffix(path, ".conflictId") {
			assert.True(t, stated[path], "no rule puts a fixture in %s", path)
		}
		for _, field := range schema.Types[typeName].Fields {
			check(path+"."+field.Name, field.Type.Name())
		}
	}
	for _, root := range rootTypes() {
		for _, field := range root.Fields {
			assert.True(t, stated[field.Name] || strings.HasPrefix(field.Name, "__"), "no rule says who may call %s.%s", root.Name, field.Name)
			for _, argument := range field.Arguments {
				check(field.Name+"."+argument.Name, argument.Type.Name())
			}
		}
	}
}

func TestWhoMayQueryAndSubscribe(t *testing.T) {
	t.Parallel()
	server := startServer(t)
	full, foreign := newTeam(t, server).newFullScene(), newTeam(t, server).newScene()
	for _, d := range domains {
		for _, r := range d.rules {
			if c := parseCall(t, r.call); c.kind != ast.Mutation {
				trial{t, r, c}.run(func() *scene { return full }, foreign)
			}
		}
	}
}

func TestWhoMayMutate(t *testing.T) {
	t.Parallel()
	for name, d := range domains {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server := startServer(t)
			tm, foreign := newTeam(t, server), newTeam(t, server).newScene()
			for _, r := range d.rules {
				switch c := parseCall(t, r.call); {
				case r.disrupts:
					trial{t, r, c}.run(func() *scene { return newTeam(t, server).newScene() }, foreign)
				case c.kind == ast.Mutation:
					trial{t, r, c}.run(tm.newScene, foreign)
				}
			}
		})
	}
}

// trial tries one rule with every caller.
type trial struct {
	t    *testing.T
	rule rule
	call call
}

func (tr trial) run(newScene func() *scene, foreign *scene) {
	s, may := newScene(), tr.rule.may
	if may.has(owner) && !tr.rule.exactly && tr.hiddenFrom(anonymous) == nil {
		may |= outsider
	}
	allowed := slices.DeleteFunc(slices.Clone(eachCaller), func(who callers) bool { return !may.has(who) })
	for _, who := range eachCaller {
		if !may.has(who) {
			tr.refuse(s, who)
		}
	}
	tr.mixInForeignRecords(s, foreign, allowed[slices.IndexFunc(allowed, members.has)])
	// The first success shows that the arguments were good all along, and that the refusals left the records as they were.
	for i, who := range allowed {
		got, values := tr.send(s, who, nil)
		if i > 0 && got.outcome() != succeeded {
			s = newScene() // An earlier success may have used the records up.
			got, values = tr.send(s, who, nil)
		}
		assert.Equal(tr.t, succeeded, got.outcome(), "%s as %s: %s", tr.rule.call, who, got)
		if tr.rule.optional != "" {
			tr.requireLikeGhosts(s, who, got, values, tr.hiddenFrom(who))
		}
		for _, name := range tr.rule.lists {
			assert.Equal(tr.t, fixtures[name].seenBy.has(who), strings.Contains(string(got), s.get(name)),
				"whether %s as %s lists %s: %s", tr.rule.call, who, name, got)
		}
	}
}

// send makes the call with the scene's values, but for the replaced ones.
func (tr trial) send(s *scene, who callers, replaced map[string]string) (answer, map[string]string) {
	s.caller = who
	values := map[string]string{}
	for _, name := range tr.call.names {
		if values[name] = replaced[name]; values[name] == "" {
			values[name] = s.get(name)
		}
	}
	got := tr.call.send(s.clients[who], values)
	if tr.call.kind != ast.Mutation || got.outcome() != succeeded { // A success may change who sees what.
		assert.Empty(tr.t, s.leaks(who, got, slices.Collect(maps.Values(values))...), "%s as %s leaks: %s", tr.rule.call, who, got)
	}
	return got, values
}

func (tr trial) hiddenFrom(who callers) (names []string) {
	for _, name := range tr.call.names {
		if seenBy := fixtures[name].seenBy; seenBy != 0 && !seenBy.has(who) {
			names = append(names, name)
		}
	}
	return names
}

func (tr trial) refuse(s *scene, who callers) {
	got, values := tr.send(s, who, nil)
	expected := []string{"FORBIDDEN", "NOT_FOUND", null, tr.rule.refusal}
	if who == anonymous {
		expected = []string{"UNAUTHENTICATED", cmp.Or(tr.rule.refusal, "UNAUTHENTICATED")}
	}
	require.NotContains(tr.t, got.outcome(), "GRAPHQL_", "%s: %s", tr.rule.call, got)
	assert.Contains(tr.t, expected, got.outcome(), "%s as %s: %s", tr.rule.call, who, got)
	if who != anonymous {
		tr.requireLikeGhosts(s, who, got, values, tr.hiddenFrom(who))
	}
}

// mixInForeignRecords has an allowed caller name one record of another account at a time.
func (tr trial) mixInForeignRecords(s, foreign *scene, who callers) {
	for _, name := range tr.call.names {
		if f := fixtures[name]; f.mine || f.seenBy != 0 && !f.seenBy.has(outsider) {
			got, values := tr.send(s, who, map[string]string{name: foreign.get(name)})
			if name != tr.rule.optional {
				assert.NotContains(tr.t, []string{succeeded, "INTERNAL"}, got.outcome(), "%s with another account's $%s: %s", tr.rule.call, name, got)
			}
			tr.requireLikeGhosts(s, who, got, values, []string{name})
		}
	}
}

// requireLikeGhosts repeats a call with the named values replaced by ones that name nothing.
func (tr trial) requireLikeGhosts(s *scene, who callers, got answer, values map[string]string, names []string) {
	if names == nil {
		return
	}
	expected := string(got)
	for _, name := range names {
		ghost := ghostOf(values[name])
		expected, values[name] = strings.ReplaceAll(expected, values[name], ghost), ghost
	}
	assert.Equal(tr.t, expected, string(tr.call.send(s.clients[who], values)), "%s as %s tells that %v exists", tr.rule.call, who, names)
}
