package backups

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

const (
	day          = 24 * time.Hour
	clockPattern = `(\d\d?)[:.](\d\d)(?:[:.](\d\d)(?:[.,](\d{1,9}))?)? ?(?:([ap])\.? ?m\.?)?`
)

var errNotATime = errors.New("is not a date and time; write it like 2024-03-01 22:00:00")

var (
	clockOnly    = regexp.MustCompile(`(?i)^` + clockPattern + `$`)
	dateAndClock = regexp.MustCompile(`(?i)^(.{6,}?)(?:,? at |,? |T|_)(` + clockPattern + `)$`)
	zoneSuffix   = regexp.MustCompile(`(?i)^(.*:\d\d(?:[.,]\d+)?(?: ?[ap]m)?) ?(?:Z|UTC|GMT|(?:UTC|GMT)?([-+])(\d\d?):?(\d\d)?)$`)
	serialDate   = regexp.MustCompile(`^[3-7]\d{4}([.,]\d+)?$`)
	unixTime     = regexp.MustCompile(`^(\d{10})(\d{3}|\.\d+)?$`)

	serialEpoch = time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
)

// parseTime reads a timestamp in any of the spellings that backup tools, Excel
// and PowerShell use.
func parseTime(value string, opts Options) (time.Time, error) {
	// Fields also splits on the no-break spaces that locales put before AM and PM.
	at, err := parseTimeText(strings.Join(strings.Fields(value), " "), opts)
	if err != nil {
		return time.Time{}, fmt.Errorf("the time %s %w", quote(value), err)
	}
	return at, nil
}

func parseTimeText(value string, opts Options) (time.Time, error) {
	if m := unixTime.FindStringSubmatch(strings.TrimSuffix(value, " UTC")); m != nil {
		return time.Unix(int64(number(m[1])), 0), nil
	}
	value, zone := cutZone(value, opts.Zone)
	if serialDate.MatchString(value) {
		days, _ := parseDecimal(value)
		return inZone(serialEpoch.Add(time.Duration(days*float64(day))).Round(time.Second), zone), nil
	}
	var sinceMidnight time.Duration
	if m := dateAndClock.FindStringSubmatch(value); m != nil {
		var valid bool
		if sinceMidnight, valid = parseClock(m[2]); !valid {
			return time.Time{}, errNotATime
		}
		value = m[1]
	}
	date, err := parseDate(value, opts.DateOrder)
	return inZone(date.Add(sinceMidnight), zone), err
}

func hasZone(value string) bool {
	_, zone := cutZone(value, nil)
	return zone != nil
}

// cutZone splits off a trailing offset. Abbreviations such as CST stay, and
// fail later: they mean different zones in different countries.
func cutZone(value string, fallback *time.Location) (string, *time.Location) {
	m := zoneSuffix.FindStringSubmatch(value)
	if m == nil || number(m[3]) > 14 || number(m[4]) > 59 {
		if rest, found := strings.CutSuffix(value, " UTC"); found {
			return rest, time.UTC
		}
		return value, fallback
	}
	offset := number(m[3])*3600 + number(m[4])*60
	if m[2] == "-" {
		offset = -offset
	}
	return m[1], time.FixedZone("", offset)
}

// parseClock reads a time of day, and returns the time since midnight.
func parseClock(value string) (time.Duration, bool) {
	m := clockOnly.FindStringSubmatch(value)
	if m == nil {
		return 0, false
	}
	hour, minute, second := number(m[1]), number(m[2]), number(m[3])
	if half := strings.ToLower(m[5]); half != "" {
		if hour > 12 {
			return 0, false
		}
		if hour %= 12; half == "p" {
			hour += 12
		}
	}
	nanoseconds := number((m[4] + "000000000")[:9])
	return span(0, hour, minute, second) + time.Duration(nanoseconds), hour < 24 && minute < 60 && second < 60
}

// inZone returns the instant at which clocks in zone showed wall. Of an hour
// that is repeated when summer time ends it takes the first, which never makes
// a backup look fresher than it is.
func inZone(wall time.Time, zone *time.Location) time.Time {
	at := time.Date(wall.Year(), wall.Month(), wall.Day(), wall.Hour(), wall.Minute(), wall.Second(), wall.Nanosecond(), zone)
	if earlier := at.Add(-time.Hour); earlier.Hour() == at.Hour() {
		return earlier
	}
	return at
}

func parseDecimal(value string) (float64, error) {
	return strconv.ParseFloat(strings.Replace(value, ",", ".", 1), 64)
}
