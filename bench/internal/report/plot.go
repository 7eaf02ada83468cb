package report

import (
	"cmp"
	"fmt"
	"html"
	"maps"
	"math"
	"slices"
	"strings"
)

// The plot's frame, in pixels.
const (
	width, height            = 720, 380
	left, right, top, bottom = 60, 590, 44, 330
)

var colours = []string{"#0072b2", "#666666", "#d55e00", "#009e73"}

// Plot is latency against watchers, with a line for each contender.
type Plot struct {
	contenders []string
	lines      map[string]map[int]Samples
}

// Add records one round's latency in milliseconds.
func (p *Plot) Add(contender string, watchers int, latency float64) {
	if p.lines == nil {
		p.lines = map[string]map[int]Samples{}
	}
	if p.lines[contender] == nil {
		p.contenders, p.lines[contender] = append(p.contenders, contender), map[int]Samples{}
	}
	p.lines[contender][watchers] = append(p.lines[contender][watchers], latency)
}

// Empty reports whether nothing has been added.
func (p *Plot) Empty() bool { return len(p.contenders) == 0 }

// axis runs from zero to a round number.
type axis struct{ step, end, from, to float64 }

func newAxis(largest, from, to float64) axis {
	step := math.Pow(10, math.Floor(math.Log10(largest/6)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if largest/(step*factor) <= 6 {
			step *= factor
			break
		}
	}
	return axis{step: step, end: step * math.Ceil(largest/step), from: from, to: to}
}

func (a axis) at(value float64) float64 { return a.from + (a.to-a.from)*value/a.end }

// SVG draws each median, with a bar from the fastest round to the slowest.
func (p *Plot) SVG() string {
	var mostWatchers, slowest float64
	for _, line := range p.lines {
		for watchers, samples := range line {
			mostWatchers, slowest = max(mostWatchers, float64(watchers)), max(slowest, slices.Max(samples))
		}
	}
	x, y := newAxis(mostWatchers, left, right), newAxis(slowest, bottom, top)

	var svg strings.Builder
	write := func(format string, args ...any) { fmt.Fprintf(&svg, format+"\n", args...) }
	write(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %d" font-family="sans-serif" font-size="13">`, width, height)
	write(`<rect width="100%%" height="100%%" fill="white"/>`)
	write(`<text x="16" y="24" font-size="15">Milliseconds until the last watcher has one lock event</text>`)
	write(`<text x="%d" y="%d" text-anchor="middle">Sockets that watch the item</text>`, (left+right)/2, height-10)
	for value := 0.0; value <= y.end; value += y.step {
		write(`<path d="M%d %.1fH%d" stroke="#ddd"/>`, left, y.at(value), right)
		write(`<text x="%d" y="%.1f" text-anchor="end">%s</text>`, left-8, y.at(value)+4, number(value))
	}
	for value := 0.0; value <= x.end; value += x.step {
		write(`<text x="%.1f" y="%d" text-anchor="middle">%s</text>`, x.at(value), bottom+18, number(value))
	}
	labels := p.labelHeights(y)
	for i, contender := range p.contenders {
		line, colour := p.lines[contender], colours[i%len(colours)]
		var points []string
		for _, watchers := range slices.Sorted(maps.Keys(line)) {
			across, samples := x.at(float64(watchers)), line[watchers]
			points = append(points, fmt.Sprintf("%.1f,%.1f", across, y.at(samples.Median())))
			write(`<path d="M%.1f %.1fV%.1f" stroke="%s"/>`, across, y.at(slices.Min(samples)), y.at(slices.Max(samples)), colour)
			write(`<circle cx="%.1f" cy="%.1f" r="3" fill="%s"/>`, across, y.at(samples.Median()), colour)
		}
		write(`<polyline points="%s" fill="none" stroke="%s" stroke-width="2"/>`, strings.Join(points, " "), colour)
		write(`<text x="%.1f" y="%.1f" fill="%s">%s</text>`, x.at(mostWatchers)+10, labels[contender]+4, colour, html.EscapeString(contender))
	}
	write(`</svg>`)
	return svg.String()
}

// labelHeights puts each name at the end of its line, moved up where two would overlap.
func (p *Plot) labelHeights(y axis) map[string]float64 {
	heights := map[string]float64{}
	for contender, line := range p.lines {
		heights[contender] = y.at(line[slices.Max(slices.Collect(maps.Keys(line)))].Median())
	}
	lowestFirst := slices.SortedFunc(slices.Values(p.contenders), func(a, b string) int { return cmp.Compare(heights[b], heights[a]) })
	for i := 1; i < len(lowestFirst); i++ {
		heights[lowestFirst[i]] = min(heights[lowestFirst[i]], heights[lowestFirst[i-1]]-15)
	}
	return heights
}
