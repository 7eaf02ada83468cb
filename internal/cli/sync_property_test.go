package cli_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

var (
	randomParts = []string{"a", "b", "c"}
	randomTags  = []string{"x", "y"}
)

// world is a team that works at random. Every edit appends a line to a file, so
// a file that has lost work is one that no longer starts with its earlier text.
type world struct {
	t       *testing.T
	random  *rand.Rand
	network *proxy
	admin   *workstation
	members []*member
	edits   int

	texts     map[string]string // every text written, by hash
	published map[string]bool   // the texts that have been a head
	heads     map[string]string // by part
	project   map[string]string // by part
	category  map[string]string // by part
}

type member struct {
	*workstation
	subscriptions map[scope]policy
	unsent        map[string]string // by part, the last text written and not yet published or set aside
}

func TestRandomWorkEndsInSyncAndLosesNothing(t *testing.T) {
	seeds, _ := strconv.Atoi(os.Getenv("LOCKSTEP_TEST_SEEDS"))
	if seeds = max(seeds, 3); testing.Short() {
		seeds = 1
	}
	for seed := range seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			w := newWorld(t, uint64(seed))
			for range 3 {
				for range 40 {
					w.step(pick(w, w.members), pick(w, randomParts))
					w.checkNothingIsLost()
				}
				w.checkQuiet()
			}
		})
	}
}

func pick[T any](w *world, choices []T) T { return choices[w.random.IntN(len(choices))] }

func newWorld(t *testing.T, seed uint64) *world {
	server, alice, bob := team(t, smallBatches)
	w := &world{
		t: t, random: rand.New(rand.NewPCG(seed, 0)), network: newProxy(t, server), admin: alice,
		texts: map[string]string{}, published: map[string]bool{}, heads: map[string]string{},
		project: map[string]string{}, category: map[string]string{},
	}
	for _, part := range randomParts {
		w.texts[hashOf(part+"\n")] = part + "\n"
		alice.release(part+".step", part+"\n")
		w.retag(part)
	}
	for _, station := range []*workstation{alice.in(t.TempDir()), bob, signedIn(t, server.URL, bob.api)} {
		m := &member{station, map[scope]policy{}, map[string]string{}}
		w.members = append(w.members, m)
		for _, part := range randomParts {
			w.resubscribe(m, part)
		}
		m.ok("sync", ".")
	}
	return w
}

func (w *world) step(m *member, part string) {
	file := part + ".step"
	switch roll := w.random.IntN(100); {
	case roll < 10:
		w.edit(m, part)
	case roll < 45:
		if m.read(file) != "" && w.random.IntN(2) == 0 {
			w.pullAside(m, part)
		}
		if w.edit(m, part) {
			w.attempt(m, pick(w, []string{"push", "commit"}), file)
		}
	case roll < 57:
		revisions := w.admin.json("log", part).Get("#.number").Array()
		status := pick(w, []string{"review", "released", "released", "obsolete"})
		w.admin.run("set-status", part, pick(w, revisions).String(), status) // some moves are refused
	case roll < 65:
		w.retag(part)
	case roll < 75:
		w.resubscribe(m, part)
	case roll < 78 && m.unsent[part] == "":
		require.NoError(w.t, os.RemoveAll(m.path(file)))
	default:
		w.attempt(m, "sync", ".")
	}
}

func (w *world) edit(m *member, part string) bool {
	text := m.read(part + ".step")
	if text == "" {
		return false
	}
	w.edits++
	text += fmt.Sprintln("edit", w.edits)
	m.write(part+".step", text)
	m.unsent[part], w.texts[hashOf(text)] = text, text
	return true
}

func (w *world) pullAside(m *member, part string) {
	result := m.json("pull", part, "--set-aside").Get("0")
	if aside := result.Get("setAside").String(); aside != "" && m.unsent[part] != "" {
		require.Equal(w.t, m.unsent[part], m.read(aside))
		delete(m.unsent, part)
	}
}

// attempt runs a command, which one time in three dies halfway through the answer to some request.
func (w *world) attempt(m *member, args ...string) {
	w.t.Log(filepath.Base(m.dir), args)
	ctx, kill := context.WithCancel(w.t.Context())
	defer kill()
	var left atomic.Int32
	left.Store(1 + w.random.Int32N(15))
	w.network.meddle.Store(new(meddler(func(out http.ResponseWriter, r *http.Request, server http.Handler) {
		if left.Add(-1) != 0 {
			server.ServeHTTP(out, r)
			return
		}
		defer kill()
		cutShort(out, r, server)
	})))
	result := m.runWith(ctx, "", append(args, "--server", w.network.URL)...)
	require.True(w.t, slices.Contains([]int{0, 3}, result.code) || ctx.Err() != nil, "%d\n%s%s", result.code, result.out, result.err)
}

func (w *world) retag(part string) {
	w.project[part], w.category[part] = pick(w, randomTags), pick(w, randomTags)
	w.admin.updateItem(part, apptest.Vars{"projects": []string{w.project[part]}, "category": w.category[part]})
}

func (w *world) checkNothingIsLost() {
	for _, item := range w.admin.api.Must(`{ items { nodes { partNumber head { file { hash } } } } }`).Get("nodes").Array() {
		part, head := item.Get("partNumber").String(), w.texts[item.Get("head.file.hash").String()]
		require.True(w.t, strings.HasPrefix(head, w.heads[part]), "the head %q overwrote %q", head, w.heads[part])
		w.heads[part], w.published[head] = head, true
	}
	for _, m := range w.members {
		for part, text := range m.unsent {
			if w.published[text] {
				delete(m.unsent, part)
			} else {
				require.Equal(w.t, text, m.read(part+".step"), "an edit was lost")
			}
		}
	}
}
