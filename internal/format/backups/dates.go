package backups

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// DateOrder says how to read a date such as 03/01/2024.
type DateOrder string

// The orders of day and month.
const (
	DayFirst   DateOrder = "DAY_FIRST"
	MonthFirst DateOrder = "MONTH_FIRST"
)

var (
	yearFirstDate = regexp.MustCompile(`^(\d{4})(?:[-/.] ?(\d\d?)[-/.] ?(\d\d?)\.?|(\d\d)(\d\d))$`)
	yearLastDate  = regexp.MustCompile(`^(\d\d?)([-/.]) ?(\d\d?)[-/.] ?(\d{4}|\d\d)\b`)
	weekday       = regexp.MustCompile(`(?i)^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? `)
	dateSpacers   = strings.NewReplacer("-", " ", "/", " ", ",", " ", ".", " ")

	namedMonthLayouts = []string{"2 Jan 2006", "2 January 2006", "Jan 2 2006", "January 2 2006", "2006 Jan 2", "2 Jan 06"}
)

// parseDate returns midnight, in UTC, of the day that value names.
func parseDate(value string, order DateOrder) (time.Time, error) {
	value = weekday.ReplaceAllString(value, "")
	if m := yearFirstDate.FindStringSubmatch(value); m != nil {
		return calendarDate(number(m[1]), number(m[2]+m[4]), number(m[3]+m[5]))
	}
	if m := yearLastDate.FindStringSubmatch(value); m != nil && m[0] == value {
		return parseYearLast(m[1], m[2], m[3], m[4], order)
	}
	words := strings.Join(strings.Fields(dateSpacers.Replace(value)), " ")
	for _, layout := range namedMonthLayouts {
		if date, err := time.Parse(layout, strings.Replace(words, "Sept ", "Sep ", 1)); err == nil {
			return date, nil
		}
	}
	return time.Time{}, errNotATime
}

func parseYearLast(first, separator, second, yearDigits string, order DateOrder) (time.Time, error) {
	a, b, year := number(first), number(second), number(yearDigits)
	if len(yearDigits) == 2 {
		if separator == "-" {
			return time.Time{}, fmt.Errorf("is ambiguous: it could start with the year %d or end with %d; write the year in full", 2000+a, 2000+year)
		}
		year += 2000
	}
	if order == "" {
		order = orderOf(a, b)
	}
	switch {
	case order == MonthFirst:
		return calendarDate(year, a, b)
	// No locale puts the month first in a date with dots.
	case order == DayFirst, a == b, separator == ".", a == 0, b == 0, a > 12:
		return calendarDate(year, b, a)
	default:
		return time.Time{}, fmt.Errorf("is ambiguous: it could be %d %s or %d %s; set the date order, or write dates as YYYY-MM-DD",
			a, time.Month(b), b, time.Month(a))
	}
}

// provenOrder returns the only order in which a timestamp's date can be read,
// or nothing.
func provenOrder(timestamp string) DateOrder {
	m := yearLastDate.FindStringSubmatch(weekday.ReplaceAllString(timestamp, ""))
	if m == nil {
		return ""
	}
	return orderOf(number(m[1]), number(m[3]))
}

func orderOf(first, second int) DateOrder {
	switch {
	case first > 12 && second <= 12:
		return DayFirst
	case second > 12 && first <= 12:
		return MonthFirst
	default:
		return ""
	}
}

func calendarDate(year, month, dayOfMonth int) (time.Time, error) {
	date := time.Date(year, time.Month(month), dayOfMonth, 0, 0, 0, 0, time.UTC)
	if int(date.Month()) != month || date.Day() != dayOfMonth {
		return time.Time{}, fmt.Errorf("does not exist: there is no day %d in month %d", dayOfMonth, month)
	}
	return date, nil
}

// number converts a few digits that a pattern has matched. No digits are zero.
func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}
