package report

import (
	"fmt"
	"strings"
)

// Table is the results of a run.
type Table struct{ sections []*Section }

// Section is one workload's measures.
type Section struct {
	title    string
	measures []*Measure
}

// Section begins a workload.
func (t *Table) Section(title string) *Section {
	section := &Section{title: title}
	t.sections = append(t.sections, section)
	return section
}

// Measure adds a row. Its name includes the unit.
func (s *Section) Measure(name string, targets ...Target) *Measure {
	measure := &Measure{name: name, targets: targets, samples: map[string]Samples{}}
	s.measures = append(s.measures, measure)
	return measure
}

// Markdown renders the rows that have figures.
func (t *Table) Markdown() string {
	var text strings.Builder
	text.WriteString("| Measure | Lockstep | Beside (and Lockstep's ratio to it) | Target |\n|---|---|---|---|\n")
	for _, section := range t.sections {
		fmt.Fprintf(&text, "| **%s** | | | |\n", section.title)
		for _, measure := range section.measures {
			if measure.samples[Subject] != nil {
				text.WriteString(measure.row())
			}
		}
	}
	return text.String()
}

func (m *Measure) row() string {
	own := m.samples[Subject]
	var peers, verdicts []string
	for _, contender := range m.contenders {
		if theirs := m.samples[contender]; contender != Subject {
			peers = append(peers, fmt.Sprintf("%s: %s (%s×)", contender, theirs, number(own.Median()/theirs.Median())))
		}
	}
	for _, target := range m.targets {
		if verdict := target.verdict(m); verdict != "" {
			verdicts = append(verdicts, verdict)
		}
	}
	return fmt.Sprintf("| %s | %s | %s | %s |\n", m.name, own, strings.Join(peers, "<br>"), strings.Join(verdicts, "<br>"))
}
