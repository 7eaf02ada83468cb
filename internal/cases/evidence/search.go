package evidence

import (
	"slices"
	"strings"

	"github.com/lockstep/lockstep/internal/format/logs"
)

const (
	matchesPerFile = 5
	// shownEntryLines is how much of an entry's start is kept as context.
	shownEntryLines = 12
	// A file this short is given to a model whole.
	shortFile = 120
	// The end of a log is where a process that died says so.
	tailLines = 8
)

// search collects lines in one pass over a file.
type search struct {
	file     *File
	terms    []string
	named    []int
	patterns []Excerpt
	// kept has a key for each line that is wanted, and its text once seen.
	kept    map[int]logs.Line
	matches []Excerpt
}

func newSearch(f *File, terms []string, named []int) *search {
	s := &search{file: f, terms: terms, named: named, kept: map[int]logs.Line{}, patterns: notable(f, terms)}
	for _, e := range s.patterns {
		first, last := firstEntry(e.Pattern)
		s.want(first-leadUp, max(last+aftermath, first+noticeLines+1))
	}
	for _, n := range slices.Concat(named, f.Cited) {
		s.want(n-2, n+2)
	}
	s.want(s.background())
	return s
}

func (s *search) background() (first, last int) {
	switch n := s.file.LineCount; {
	case n <= shortFile:
		return 1, n
	case s.file.Kind == logs.KindLog:
		return n - tailLines + 1, n
	default:
		return 1, shortFile / 2
	}
}

func (s *search) want(first, last int) {
	for n := max(first, 1); n <= last; n++ {
		s.kept[n] = logs.Line{}
	}
}

func (s *search) visit(line logs.Line) bool {
	if _, wanted := s.kept[line.Number]; wanted {
		s.kept[line.Number] = line
	}
	if len(s.terms) > 0 {
		s.match(line)
	}
	return true
}

// match keeps the best lines so far, the earliest among equals.
func (s *search) match(line logs.Line) {
	score := Score(line.Text, s.terms)
	at := slices.IndexFunc(s.matches, func(e Excerpt) bool { return e.score < score })
	if at < 0 {
		at = len(s.matches)
	}
	if score == 0 || at == matchesPerFile {
		return
	}
	s.matches = slices.Insert(s.matches, at, Excerpt{File: s.file, Reason: Matched, Lines: []logs.Line{line}, score: score})
	s.matches = s.matches[:min(len(s.matches), matchesPerFile)]
}

// between returns the kept lines in a range that are not blank.
func (s *search) between(first, last int) (lines []logs.Line) {
	for n := first; n <= last; n++ {
		if line := s.kept[n]; strings.TrimSpace(line.Text) != "" {
			lines = append(lines, line)
		}
	}
	return lines
}

func (s *search) excerpts() (all []Excerpt) {
	add := func(e Excerpt) {
		if len(e.Lines) > 0 {
			all = append(all, e)
		}
	}
	for _, n := range s.named {
		add(Excerpt{File: s.file, Reason: Named, Lines: s.between(n, n), Context: s.between(n-2, n+2)})
	}
	for _, e := range s.patterns {
		first, last := firstEntry(e.Pattern)
		e.Lines = s.keyLines(e.Pattern)
		e.Context = s.between(first-leadUp, min(last+aftermath, first+shownEntryLines))
		add(e)
	}
	values := slices.DeleteFunc(slices.Clone(s.terms), func(t string) bool { return !isIdentifier(t) || len(t) < 5 })
	for i, e := range s.matches {
		if i < 2 && Score(e.Lines[0].Text, values) > 0 {
			e.Reason = Named
		}
		e.Strong = e.score >= min(len(s.terms), 3)
		add(e)
	}
	for _, n := range s.file.Cited {
		add(Excerpt{File: s.file, Reason: Background, Lines: s.between(n, n), Context: s.between(n-2, n+2), score: 1})
	}
	add(Excerpt{File: s.file, Reason: Background, Lines: s.between(s.background())})
	return all
}
