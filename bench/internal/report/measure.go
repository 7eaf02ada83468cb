// Package report gathers the figures of each round, and presents them as a table and a plot.
package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/dustin/go-humanize"
)

// Samples holds one figure for each round.
type Samples []float64

// Median returns the middle figure.
func (s Samples) Median() float64 {
	sorted := slices.Sorted(slices.Values(s))
	return (sorted[(len(s)-1)/2] + sorted[len(s)/2]) / 2
}

// String gives the median, and the distance from it to the farthest round.
func (s Samples) String() string {
	median := s.Median()
	spread := math.Round(100 * max(slices.Max(s)-median, median-slices.Min(s)) / median)
	if median == 0 || spread == 0 {
		return number(median)
	}
	return fmt.Sprintf("%s ±%.0f%%", number(median), spread)
}

// Measure is one quantity, taken of Lockstep and of what it is compared with.
type Measure struct {
	name       string
	targets    []Target
	contenders []string
	samples    map[string]Samples
}

// Add records one round's figure.
func (m *Measure) Add(contender string, figure float64) {
	if m.samples[contender] == nil {
		m.contenders = append(m.contenders, contender)
	}
	m.samples[contender] = append(m.samples[contender], figure)
}

// Subject is the contender that the others are compared with.
const Subject = "Lockstep"

// Target bounds Lockstep's median, or if Peer is set, its ratio to the peer's.
type Target struct {
	Peer            string
	AtLeast, AtMost float64
}

func (t Target) verdict(m *Measure) string {
	bound := "≤ " + fmt.Sprint(t.AtMost)
	if t.AtLeast > 0 {
		bound = "≥ " + fmt.Sprint(t.AtLeast)
	}
	figure := m.samples[Subject].Median()
	if t.Peer != "" {
		if m.samples[t.Peer] == nil {
			return ""
		}
		bound += "× " + t.Peer
		figure /= m.samples[t.Peer].Median()
	}
	if figure >= t.AtLeast && (t.AtMost == 0 || figure <= t.AtMost) {
		return bound + ": met"
	}
	return bound + ": **missed**"
}

// number keeps about three digits.
func number(figure float64) string {
	switch {
	case figure >= 1000:
		return humanize.Comma(int64(math.Round(figure)))
	case figure >= 100 || figure == math.Trunc(figure):
		return fmt.Sprintf("%.0f", figure)
	case figure >= 10:
		return fmt.Sprintf("%.1f", figure)
	default:
		return fmt.Sprintf("%.2f", figure)
	}
}
