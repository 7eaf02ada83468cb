package graph_test

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/id"
)

// fixture makes a value that a call names as $name: mostly the ID of a new record.
type fixture struct {
	// seenBy is who may know that it exists. It is empty for a value that is no record.
	seenBy callers
	// mine is set for a record that each caller gets one of their own of.
	mine bool
	make func(s *scene) string
}

func record(seenBy callers, build func(*scene) string) fixture {
	return fixture{seenBy: seenBy, make: build}
}

// made is a record from one mutation; see scene.mutate.
func made(seenBy, by callers, mutation string) fixture {
	return record(seenBy, func(s *scene) string { return s.mutate(by, mutation) })
}

// mine is a record of the caller's own, which the function makes as scene.caller.
func mine(build func(*scene) string) fixture {
	return fixture{seenBy: signedIn | anonymous, mine: true, make: build}
}

func value(build func(*scene) string) fixture { return fixture{make: build} }

// scene is a team's fixtures, each made when it is first needed.
type scene struct {
	*team
	caller callers
	values map[string]string
	// words is the text that each fixture got for $words, to find it by in any answer.
	words  map[string]string
	making string
}

func (tm *team) newScene() *scene {
	return &scene{team: tm, caller: author, values: map[string]string{}, words: map[string]string{}}
}

// newFullScene has every record but the callers' own.
func (tm *team) newFullScene() *scene {
	s := tm.newScene()
	for _, name := range slices.Sorted(maps.Keys(fixtures)) {
		if f := fixtures[name]; f.seenBy != 0 && !f.mine {
			s.get(name)
		}
	}
	return s
}

func (s *scene) get(name string) string {
	switch name {
	case "fresh":
		return id.New("text")
	case "words":
		if s.words[s.making] == "" {
			s.words[s.making] = id.New("words")
		}
		return s.words[s.making]
	}
	f, known := fixtures[name]
	require.True(s.t, known, "no fixture is named %s", name)
	if f.mine {
		name += " of " + s.caller.user().String()
	}
	if s.values[name] == "" {
		outer := s.making
		s.making = name
		s.values[name] = f.make(s)
		s.making = outer
		require.NotEmpty(s.t, s.values[name], name)
	}
	return s.values[name]
}

var variablePattern = regexp.MustCompile(`\$\w+`)

func (s *scene) fill(text string) string {
	return variablePattern.ReplaceAllStringFunc(text, func(name string) string { return `"` + s.get(name[1:]) + `"` })
}

// mutate runs a mutation that must succeed, such as `stepCreate(…) { step { id } }`, and returns the one value that it selects.
func (s *scene) mutate(by callers, mutation string) string {
	return s.mutateAs(s.clients[by], mutation)
}

func (s *scene) mutateAs(c *apptest.Client, mutation string) string {
	return firstValue(c.Must("mutation { " + strings.TrimSuffix(s.fill(mutation), "}") + " userErrors { code message } } }"))
}

// read is mutate for a query.
func (s *scene) read(by callers, query string) string {
	return firstValue(s.clients[by].Must("{ " + s.fill(query) + " }"))
}

// after returns a fixture's ID once a further mutation, which names it as $it, has been run.
func (s *scene) after(it string, by callers, mutation string) string {
	s.mutate(by, strings.ReplaceAll(mutation, "$it", `"`+it+`"`)+" { __typename }")
	return it
}

func firstValue(v apptest.Value) string {
	for v.IsObject() || v.IsArray() {
		v = v.Get("@values.0")
	}
	return v.String()
}

// leaks names the records that show in an answer although the caller may not see them.
// A colleague may be told a bare ID, as in the audit log. Nobody else may.
func (s *scene) leaks(who callers, answer []byte, sent ...string) (names []string) {
	text := string(answer)
	for name, value := range s.values {
		f := fixtures[name]
		if f.seenBy == 0 || f.seenBy.has(who) {
			continue
		}
		words := s.words[name]
		if strings.Contains(text, `"id":"`+value+`"`) ||
			words != "" && !slices.Contains(sent, words) && strings.Contains(text, words) ||
			!members.has(who) && !slices.Contains(sent, value) && strings.Contains(text, value) {
			names = append(names, name)
		}
	}
	if !members.has(who) && (strings.Contains(text, s.clients[author].ID) || strings.Contains(text, s.clients[author].Email)) {
		names = append(names, "the author")
	}
	return names
}

// ghostOf is a value of the same form that names nothing.
func ghostOf(value string) string { return value[:len(value)-8] + "00000000" }
