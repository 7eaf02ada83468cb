package triage_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

var (
	modelSources = []string{"a", "b"}
	bestFirst    = []string{"SUCCESS", "WARNING", "PARTIAL", "FAILED"}
)

type modelReport struct {
	kind, source, result string
	hour                 int
	dryRun               bool
}

// concern is equal to another when they are the same trouble. With no concern, the reason is empty.
type concern struct{ posture, reason, identity string }

type modelMark struct {
	mark string
	seen concern
	// cleared is set once the concern has been seen to end.
	cleared bool
}

// modelTenant keeps every report, and reads them all again for each answer.
type modelTenant struct {
	id      string
	reports []modelReport
	marks   map[string]*modelMark
}

// last returns the latest real report that has one of the results, or the zero report.
func (m *modelTenant) last(kind, source string, results ...string) (last modelReport) {
	for _, r := range m.reports {
		if r.kind != kind || r.source != source || r.dryRun || !slices.Contains(results, r.result) {
			continue
		}
		if last.result == "" || r.hour > last.hour || r.hour == last.hour && slices.Index(bestFirst, r.result) > slices.Index(bestFirst, last.result) {
			last = r
		}
	}
	return last
}

func (m *modelTenant) concern(family string, now int) concern {
	if family == recovery {
		clean := fmt.Sprint(m.last("RESTORE", "", "SUCCESS"))
		return map[string]concern{
			"": {"UNVALIDATED", "no_history", ""}, "SUCCESS": {posture: "NO_RECENT_ISSUES"}, "FAILED": {"WEAKENED", "failed", clean},
			"PARTIAL": {"WEAKENED", "partial", clean}, "WARNING": {"WEAKENED", "completed_with_follow_up", clean},
		}[m.last("RESTORE", "", bestFirst...).result]
	}
	var troubles []string
	var anySource bool
	for _, source := range modelSources {
		latest, usable := m.last("BACKUP", source, bestFirst...), m.last("BACKUP", source, "SUCCESS", "WARNING")
		anySource = anySource || latest.result != ""
		switch {
		case latest.result == "":
		case usable.result == "":
			troubles = append(troubles, "ABSENT "+source)
		case now-usable.hour >= 26:
			troubles = append(troubles, fmt.Sprint("STALE ", usable))
		case latest.result != "SUCCESS":
			troubles = append(troubles, fmt.Sprint("DEGRADED ", source, m.last("BACKUP", source, "SUCCESS")))
		}
	}
	switch identity := strings.Join(troubles, "; "); {
	case !anySource || strings.Contains(identity, "ABSENT"):
		return concern{"ABSENT", "no_backup_basis", identity}
	case strings.Contains(identity, "STALE"):
		return concern{"STALE", "latest_backup_stale", identity}
	case identity != "":
		return concern{"DEGRADED", "latest_backup_degraded", identity}
	default:
		return concern{posture: "HEALTHY"}
	}
}

func (m *modelTenant) state(family string, now int) string {
	current, mark := m.concern(family, now), m.marks[family]
	switch {
	case current.reason == "":
		if mark != nil {
			mark.cleared = true
		}
		return ""
	case mark == nil:
		return "NOT_REVIEWED"
	case mark.cleared || mark.seen != current:
		return "CHANGED_SINCE_REVIEW"
	default:
		return mark.mark
	}
}

type step struct {
	action, family, mark string
	tenant, hours        int
	report               modelReport
}

var steps = rapid.SliceOfN(rapid.Custom(func(t *rapid.T) step {
	pick := func(values ...string) string { return values[rapid.Uint64().Draw(t, "choice")%uint64(len(values))] }
	s := step{
		action: pick("report", "mark", "report", "jump", "report", "mark", "report", "clear", "report"),
		family: pick(backup, recovery, backup), mark: pick("REVIEWED", "FOLLOW_UP_NEEDED"),
		tenant: rapid.IntRange(0, 1).Draw(t, "tenant"), hours: rapid.IntRange(0, 30).Draw(t, "hours"),
		report: modelReport{
			kind: "BACKUP", source: pick(modelSources...), result: pick("SUCCESS", "FAILED", "SUCCESS", "WARNING", "PARTIAL"),
			dryRun: rapid.IntRange(0, 9).Draw(t, "dry run") == 7,
		},
	}
	if s.family == recovery {
		s.report.kind, s.report.source = "RESTORE", ""
	}
	return s
}), 50, 50)

// world is one account, and the model of it. The model's time is in whole hours
// from the start. Reports end half an hour before theirs, so the real time that
// a test takes never reaches a deadline.
type world struct {
	*desk
	start   time.Time
	now     int
	tenants []*modelTenant
}

func (w *world) apply(s step) {
	m := w.tenants[s.tenant]
	switch s.action {
	case "report":
		r := s.report
		r.hour = w.now - s.hours
		at := w.start.Add(time.Duration(r.hour)*time.Hour - 30*time.Minute)
		added := w.add(m.id, vars{"kind": r.kind, "source": r.source, "result": r.result, "dryRun": r.dryRun, "finishedAt": at})
		require.Equal(w.t, slices.Contains(m.reports, r), added == 0)
		m.reports = append(m.reports, r)
	case "mark":
		answer, seen := w.Do(markMutation, vars{"id": m.id, "family": s.family, "mark": s.mark}), m.concern(s.family, w.now)
		if seen.reason == "" {
			answer.RequireUserError("INVALID")
			return
		}
		answer.Must()
		m.marks[s.family] = &modelMark{mark: s.mark, seen: seen}
	case "clear":
		w.Must(clearMutation, vars{"id": m.id, "family": s.family})
		delete(m.marks, s.family)
	case "jump":
		w.now += s.hours
		w.wait(s.hours)
	}
}

// check compares a family's rows and summary with the model, and counts the states that it saw.
func (w *world) check(family, when string, seen map[string]int) {
	var want, got []string
	counts := map[string]int64{}
	for _, m := range w.tenants {
		if current, state := m.concern(family, w.now), m.state(family, w.now); state != "" {
			want = append(want, strings.Join([]string{m.id, current.posture, current.reason, state}, " "))
			counts[state]++
			seen[state]++
			seen[current.posture]++
		}
	}
	rows := w.Must(`query($family: ConcernFamily) { triageRows(family: $family) { nodes { tenant { id } posture reasonCode reviewState } } }`, vars{"family": family})
	for _, row := range rows.Get("nodes").Array() {
		got = append(got, fmt.Sprint(row.Get("tenant.id"), row.Get("posture"), row.Get("reasonCode"), row.Get("reviewState")))
	}
	require.ElementsMatch(w.t, want, got, when)
	require.Equal(w.t, summary{
		total: int64(len(want)), notReviewed: counts["NOT_REVIEWED"], reviewed: counts["REVIEWED"],
		followUp: counts["FOLLOW_UP_NEEDED"], changed: counts["CHANGED_SINCE_REVIEW"],
	}, w.summary(family), when)
}

func TestStatesAndSummariesFollowTheModel(t *testing.T) {
	first := newDesk(t)
	first.server.App.Platform.Jobs.Close()
	seen := map[string]int{}
	for seed := range 15 {
		w := &world{desk: first.as(first.server.SignUp("Alice")), start: first.ago(0)}
		for _, name := range []string{"A", "B"} {
			w.tenants = append(w.tenants, &modelTenant{id: w.tenant(name), marks: map[string]*modelMark{}})
		}
		for i, s := range steps.Example(seed) {
			w.apply(s)
			for _, family := range []string{backup, recovery} {
				w.check(family, fmt.Sprintf("seed %d, step %d: %+v", seed, i, s), seen)
			}
		}
	}
	require.Len(t, seen, 4+5, "every state and every posture that is a concern came up: %v", seen)
	t.Log(seen)
}
