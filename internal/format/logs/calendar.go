package logs

import "time"

// dateOrder gives the places of the year, month and day in an unordered date.
type dateOrder struct{ year, month, day int }

var (
	monthFirst = dateOrder{2, 0, 1}
	dayFirst   = dateOrder{2, 1, 0}
	yearFirst  = dateOrder{0, 1, 2}
)

// calendar fills in what one file's timestamps leave open.
type calendar struct {
	now   time.Time
	order dateOrder
}

// newCalendar picks the order of day, month and year that makes the most stamps
// real dates in the past and then, as a log has few gaps, keeps them closest together.
func newCalendar(stamps []stamp, now time.Time) calendar {
	orders := []dateOrder{monthFirst, dayFirst, yearFirst}
	if len(stamps) > 0 && stamps[0].date.dotted {
		orders[0], orders[1] = dayFirst, monthFirst
	}
	var best calendar
	bestValid, bestSpan := -1, time.Duration(0)
	for _, order := range orders {
		c, valid := calendar{now, order}, 0
		var seen period
		for _, s := range stamps {
			if t := c.time(s); !t.IsZero() && !c.inFuture(t) {
				seen.include(t)
				valid++
			}
		}
		if span := seen.last.Sub(seen.first); valid > bestValid || valid == bestValid && span < bestSpan {
			best, bestValid, bestSpan = c, valid, span
		}
	}
	return best
}

// inFuture allows a day for a log written in a zone ahead of UTC.
func (c calendar) inFuture(t time.Time) bool { return t.After(c.now.Add(24 * time.Hour)) }

// time returns the zero time for a stamp with no date, or an impossible one.
func (c calendar) time(s stamp) time.Time {
	d := s.date
	if n := d.unordered; n != [3]int{} {
		d = date{year: fullYear(n[c.order.year]), month: n[c.order.month], day: n[c.order.day]}
	}
	if d.month < 1 || d.month > 12 || d.day < 1 || d.day > 31 {
		return s.instant
	}
	in := func(year int) time.Time { return time.Date(year, time.Month(d.month), d.day, 0, 0, 0, 0, time.UTC) }
	if d.year == 0 {
		d.year = c.now.Year() + 1
		for c.inFuture(in(d.year)) {
			d.year--
		}
	}
	if midnight := in(d.year); midnight.Day() == d.day {
		return midnight.Add(s.clock)
	}
	return time.Time{}
}

// period spans the times that it has been given.
type period struct{ first, last time.Time }

func (p *period) include(t time.Time) {
	if t.IsZero() {
		return
	}
	if p.first.IsZero() || t.Before(p.first) {
		p.first = t
	}
	if t.After(p.last) {
		p.last = t
	}
}
