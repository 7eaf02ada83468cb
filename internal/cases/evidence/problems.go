package evidence

import (
	"cmp"
	"regexp"
	"slices"

	"github.com/lockstep/lockstep/internal/format/logs"
)

const (
	patternsPerFile = 12
	// maxEntryLines is how much of one entry, such as a stack trace, is looked at.
	maxEntryLines = 200
	// leadUp and aftermath are how many lines before and after an entry may still explain it.
	leadUp, aftermath = 2, 2
	// noticeLines is how many lines may stand under the first of a notice.
	noticeLines = 5
	// lastWords is how near to the end of a log an error is taken for what ended it.
	lastWords = 2
)

var (
	// explanation is a line that a server writes to explain the one before it.
	explanation = regexp.MustCompile(`\b(DETAIL|HINT|CONTEXT|STATEMENT): `)
	// cause is the line of a stack trace that names an exception.
	cause = regexp.MustCompile(`^\s*(Caused by: |panic: |[\w.$]+(Error|Exception)\b)`)
	clock = regexp.MustCompile(`\d:\d\d:\d\d`)
)

// notable picks the problems, by severity and by what was asked.
func notable(f *File, terms []string) (picked []Excerpt) {
	for i := range f.Patterns {
		p := &f.Patterns[i]
		if p.Other || !p.Problem && !p.Burst {
			continue
		}
		// Severity outweighs one shared word, and gives way to two.
		score := 2*Score(p.Template, terms) + 3*severity(p)
		if p.Level == logs.LevelFatal && len(p.Lines.After(f.LineCount-lastWords, 1)) > 0 {
			score++
		}
		picked = append(picked, Excerpt{File: f, Reason: Problem, Pattern: p, score: score})
	}
	slices.SortStableFunc(picked, func(a, b Excerpt) int { return cmp.Compare(b.score, a.score) })
	return picked[:min(len(picked), patternsPerFile)]
}

func severity(p *logs.Pattern) int {
	switch {
	case p.Level >= logs.LevelError:
		return 2
	case p.Problem:
		return 1
	default:
		return 0
	}
}

// firstEntry bounds the pattern's first entry. Only a stack trace is known to
// span lines; other neighbours in the set may be repeats.
func firstEntry(p *logs.Pattern) (first, last int) {
	first = p.Example.Number
	last = first
	if p.StackTrace || p.Count == 1 {
		for _, n := range p.Lines.After(first, maxEntryLines-1) {
			if n == last+1 {
				last = n
			}
		}
	}
	return first, last
}

// keyLines are the first line of a pattern's first entry, its deepest cause, and what explains it.
func (s *search) keyLines(p *logs.Pattern) []logs.Line {
	first, last := firstEntry(p)
	lines := s.between(first, first)
	if notice := s.noticeAt(first); notice != nil && !p.StackTrace {
		return notice
	}
	for _, line := range slices.Backward(s.between(first+1, last)) {
		if cause.MatchString(line.Text) || explanation.MatchString(line.Text) {
			lines = append(lines, line)
			break
		}
	}
	for _, line := range s.between(last+1, last+aftermath) {
		if !explanation.MatchString(line.Text) {
			break
		}
		lines = append(lines, line)
	}
	// A server often says what is wrong at a low level, and then only that it gives up.
	for n := first - 1; p.Level >= logs.LevelError && n >= first-leadUp && s.isLesserProblem(n); n-- {
		lines = append(lines, s.between(n, n)...)
	}
	return lines
}

func (s *search) isLesserProblem(line int) bool {
	return slices.ContainsFunc(s.file.Patterns, func(p logs.Pattern) bool {
		return severity(&p) == 1 && !p.Other && slices.Contains(p.Lines.After(line-1, 1), line)
	})
}

// noticeAt returns the short paragraph with no times that starts at a line, if
// there is one. That is how a program that cannot start says why.
func (s *search) noticeAt(first int) (lines []logs.Line) {
	if first == 1 || len(s.between(first-1, first-1)) > 0 {
		return nil
	}
	for n := first; n <= first+noticeLines+1; n++ {
		line := s.between(n, n)
		if len(line) == 0 || clock.MatchString(line[0].Text) {
			return lines
		}
		lines = append(lines, line...)
	}
	return nil
}
