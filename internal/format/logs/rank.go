package logs

import (
	"cmp"
	"slices"
)

const (
	// A burst is at least this many entries in one minute,
	minBurst = 10
	// and this many times the pattern's average in the log's other minutes.
	burstFactor = 5
)

// tally follows one group through the lines of the log.
type tally struct {
	lines            lineSetBuilder
	minute, inMinute int
	peak             int
}

func (m *miner) patterns() []Pattern {
	m.compact(MaxPatterns)
	tallies := make([]tally, len(m.groups))
	minutes := 0
	for number, ref := range m.lines.all {
		if ref.newMinute {
			minutes++
		}
		t := &tallies[ref.group-1]
		t.lines.add(number)
		if t.minute != minutes {
			t.minute, t.inMinute = minutes, 0
		}
		if ref.startsEntry && minutes > 0 {
			t.inMinute++
			t.peak = max(t.peak, t.inMinute)
		}
	}

	patterns := make([]Pattern, len(m.groups))
	for i, g := range m.groups {
		peak, template := tallies[i].peak, g.template()
		patterns[i] = Pattern{
			Template: template, Count: g.count, Level: g.level, First: g.period.first, Last: g.period.last,
			Lines: tallies[i].lines.finish(), Example: g.example, StackTrace: g.stackTrace, Other: g.other,
			Problem: g.level >= LevelWarn || g.stackTrace || tellsOfFailure(template),
			Burst:   !g.other && minutes > 2 && peak >= minBurst && peak*(minutes-1) >= burstFactor*(g.count-peak),
		}
	}
	slices.SortFunc(patterns, func(a, b Pattern) int {
		return cmp.Or(
			cmp.Compare(tier(a), tier(b)),
			trueFirst(!a.Other, !b.Other),
			trueFirst(a.Burst, b.Burst),
			trueFirst(a.StackTrace, b.StackTrace),
			cmp.Compare(b.Count, a.Count),
			cmp.Compare(a.Example.Number, b.Example.Number),
		)
	})
	return patterns
}

func tier(p Pattern) int {
	switch {
	case p.Level == LevelFatal && !p.Other:
		return 0
	case p.Level >= LevelError:
		return 1
	case p.Problem && (p.Level == LevelNone || p.Burst || p.StackTrace):
		return 2
	case p.Burst:
		return 3
	case p.Level == LevelWarn:
		return 4
	case p.Problem:
		return 5
	default:
		return 6
	}
}

// moreNotable orders groups by which to keep when there are too many.
func moreNotable(a, b *group) int {
	return cmp.Or(cmp.Compare(b.level.band(), a.level.band()), trueFirst(a.failure, b.failure), cmp.Compare(b.count, a.count))
}

func trueFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	default:
		return 1
	}
}
