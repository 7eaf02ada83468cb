package cli_test

import (
	"maps"
	"slices"

	"github.com/stretchr/testify/require"
)

// The random test's own account of the subscription rules, written apart from the server's.

type scope struct{ flag, target string }

type policy struct {
	flag   string
	paused bool
}

func (s scope) args() []string {
	if s.flag == "" {
		return []string{s.target}
	}
	return []string{s.flag, s.target}
}

func (w *world) resubscribe(m *member, part string) {
	s := pick(w, []scope{{"", part}, {"--project", pick(w, randomTags)}, {"--category", pick(w, randomTags)}})
	if _, subscribed := m.subscriptions[s]; subscribed && w.random.IntN(2) == 0 {
		m.ok(append([]string{"unsubscribe"}, s.args()...)...)
		delete(m.subscriptions, s)
		return
	}
	flags := []string{"--policy=latest", "--policy=latest", "--policy=latest-released"}
	if s.flag == "" {
		flags = append(flags, "--pin=1")
	}
	p := policy{flag: pick(w, flags), paused: w.random.IntN(6) == 0}
	args := append([]string{"subscribe", p.flag}, s.args()...)
	if p.paused {
		args = append(args, "--pause")
	}
	m.ok(args...)
	m.subscriptions[s] = p
}

// wanted returns the text that a member should have of a part: "" for no file.
// It isn't decided where only paused subscriptions cover the part, or no version fits.
func (w *world) wanted(m *member, part string) (text string, decided bool) {
	decided = true
	for _, s := range []scope{{"", part}, {"--project", w.project[part]}, {"--category", w.category[part]}} {
		p, subscribed := m.subscriptions[s]
		if !subscribed {
			continue
		}
		if p.paused {
			decided = false
			continue
		}
		newestFirst := w.admin.json("log", part)
		match := map[string]string{
			"--policy=latest":          "#(head==true)",
			"--policy=latest-released": `#(status=="RELEASED")`,
			"--pin=1":                  "#(number==1)",
		}[p.flag]
		text = w.texts[newestFirst.Get(match+".file.hash").String()]
		return text, text != ""
	}
	return "", decided
}

// checkQuiet syncs everyone: first around their edits, then with those set aside.
func (w *world) checkQuiet() {
	for _, m := range w.members {
		require.Contains(w.t, []int{0, 3}, m.run("sync", ".").code)
		w.checkNothingIsLost()
		w.checkHolds(m)

		for _, part := range slices.Sorted(maps.Keys(m.unsent)) {
			w.pullAside(m, part)
		}
		require.Empty(w.t, m.unsent)
		m.ok("sync", ".")
		w.checkHolds(m)
	}
}

func (w *world) checkHolds(m *member) {
	for _, part := range randomParts {
		if text, decided := w.wanted(m, part); decided && m.unsent[part] == "" {
			require.Equal(w.t, text, m.read(part+".step"), "%s under %v", part, m.subscriptions)
		}
	}
}
