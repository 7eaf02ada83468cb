package logs

import (
	"strings"
	"time"
)

// date is a date as a line wrote it. Its zero value is no date.
type date struct {
	year, month, day int // year is 0 if it was left out
	named            bool
	// unordered holds the numbers of a date such as 01/02/03, which only the
	// rest of the file can put in order.
	unordered [3]int
	dotted    bool
}

func (d date) lacksYear() bool { return d.month != 0 && d.year == 0 }

var months, weekdays = func() (map[string]int, wordSet) {
	months, weekdays := map[string]int{"sept": 9}, wordSet{}
	for m := time.January; m <= time.December; m++ {
		name := strings.ToLower(m.String())
		months[name], months[name[:3]] = int(m), int(m)
	}
	for d := time.Sunday; d <= time.Saturday; d++ {
		name := strings.ToLower(d.String())
		weekdays[name], weekdays[name[:3]] = true, true
	}
	return months, weekdays
}()

func monthNumber(name string) int {
	var buf [wordBuffer]byte
	return months[string(lower(&buf, name))]
}

func isYear(s string) bool  { return len(s) == 4 && s >= "1970" && s < "2100" && allDigits(s) }
func isSmall(s string) bool { return len(s) <= 2 && allDigits(s) }

// datePart is a number or a name, with the separator that follows it.
type datePart struct {
	text      string
	start     int
	separator byte
}

func partBefore(line string, i int) datePart {
	end := skipBack(line, i, func(c byte) bool { return oneOf(c, " \t-/.,;:_@") })
	if end == i && at(line, i-1) == 'T' {
		end--
	}
	if end == i || i-end > 3 {
		return datePart{}
	}
	start := skipBack(line, end, isDigit)
	if start == end {
		start = skipBack(line, end, isLetter)
	}
	return datePart{line[start:end], start, line[end]}
}

// dateBefore reads the date that ends just before the clock at i, and says where it starts.
func dateBefore(line string, i int) (date, int) {
	c := partBefore(line, i)
	b := partBefore(line, c.start)
	a := partBefore(line, b.start)
	d, start := namedDate(a, b, c)
	if d == (date{}) {
		d, start = numericDate(a, b, c)
	}
	if d == (date{}) && len(c.text) == 4 && allDigits(c.text) && isUpper(at(line, c.start-1)) { // "E0102"
		d, start = date{month: number(c.text[:2]), day: number(c.text[2:])}, c.start
	}
	if d == (date{}) || d.month > 12 || d.day > 31 {
		return date{}, i
	}
	if weekday := partBefore(line, start); weekdays.has(weekday.text) {
		start = weekday.start
	}
	return d, start
}

func namedDate(a, b, c datePart) (date, int) {
	if isDigit(at(b.text, 0)) {
		if isYear(c.text) && isSmall(b.text) && monthNumber(a.text) > 0 {
			return date{year: number(c.text), month: monthNumber(a.text), day: number(b.text)}, a.start
		}
		return date{}, 0
	}
	switch month := monthNumber(b.text); {
	case month == 0:
		return date{}, 0
	case isSmall(a.text) && (isYear(c.text) || isSmall(c.text) && b.separator != ' '):
		return date{year: fullYear(number(c.text)), month: month, day: number(a.text)}, a.start
	case !isSmall(c.text):
		return date{}, 0
	case isYear(a.text):
		return date{year: number(a.text), month: month, day: number(c.text)}, a.start
	default:
		return date{month: month, day: number(c.text), named: true}, b.start
	}
}

func numericDate(a, b, c datePart) (date, int) {
	if n := len(c.text); allDigits(c.text) && (n == 6 || n == 8 && isYear(c.text[:4])) {
		return date{year: fullYear(number(c.text[:n-4])), month: number(c.text[n-4 : n-2]), day: number(c.text[n-2:])}, c.start
	}
	if !isSmall(b.text) || !oneOf(b.separator, "-/.") {
		return date{}, 0
	}
	switch three := a.separator == b.separator && allDigits(a.text); {
	case three && isYear(a.text) && isSmall(c.text):
		return date{year: number(a.text), month: number(b.text), day: number(c.text)}, a.start
	case three && isSmall(a.text) && (isYear(c.text) || len(c.text) == 2 && isSmall(c.text)):
		return date{unordered: [3]int{number(a.text), number(b.text), number(c.text)}, dotted: b.separator == '.'}, a.start
	case !three && len(b.text) == 2 && len(c.text) == 2 && isSmall(c.text):
		return date{unordered: [3]int{number(b.text), number(c.text), noYear}}, b.start
	default:
		return date{}, 0
	}
}

// noYear is the third number of an unordered date that has only two.
const noYear = -1

func fullYear(year int) int {
	switch {
	case year == noYear:
		return 0
	case year < 70:
		return 2000 + year
	case year < 100:
		return 1900 + year
	default:
		return year
	}
}
