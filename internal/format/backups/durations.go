package backups

import (
	"fmt"
	"regexp"
	"strings"
	"time"
)

const maxDuration = 366 * day

var (
	// .NET writes days as "1.02:03:04", Python as "1 day, 2:03:04".
	clockDuration = regexp.MustCompile(`^(?:(\d{1,3})(?:[.:]| days?,? ))?(\d{1,4}):([0-5]?\d):([0-5]?\d)(?:[.,]\d+)?$`)
	// Excel shortens a duration that has a fraction to minutes and seconds.
	minutesDuration = regexp.MustCompile(`^([0-5]?\d):([0-5]\d)[.,]\d+$`)
	hoursDuration   = regexp.MustCompile(`^(\d{1,4}):([0-5]\d)$`)
	unitLetters     = strings.NewReplacer(" ", "", "pt", "", "hours", "h", "hour", "h",
		"minutes", "m", "minute", "m", "min", "m", "seconds", "s", "second", "s", "sec", "s")
)

// parseDuration reads how long a job ran. A bare number counts units.
func parseDuration(value string, unit time.Duration) (time.Duration, error) {
	duration, ok := parseDurationText(strings.Join(strings.Fields(value), " "), unit)
	if !ok || duration < 0 || duration > maxDuration {
		return 0, fmt.Errorf("the duration %s is not a length of time; write it like 01:23:45", quote(value))
	}
	return duration, nil
}

func parseDurationText(value string, unit time.Duration) (time.Duration, bool) {
	if m := clockDuration.FindStringSubmatch(value); m != nil {
		return span(number(m[1]), number(m[2]), number(m[3]), number(m[4])), true
	}
	if m := minutesDuration.FindStringSubmatch(value); m != nil {
		return span(0, 0, number(m[1]), number(m[2])), true
	}
	if m := hoursDuration.FindStringSubmatch(value); m != nil {
		return span(0, number(m[1]), number(m[2]), 0), true
	}
	if count, err := parseDecimal(value); err == nil {
		nanoseconds := count * float64(unit)
		return time.Duration(nanoseconds).Round(time.Second), nanoseconds >= 0 && nanoseconds <= float64(maxDuration)
	}
	// Excel may take 00:15:32 for a time of day, and save it as 12:15:32 AM.
	if sinceMidnight, ok := parseClock(value); ok {
		return sinceMidnight, true
	}
	duration, err := time.ParseDuration(unitLetters.Replace(strings.ToLower(value)))
	return duration, err == nil
}

// isDayFraction recognises a duration as an unformatted spreadsheet cell holds it.
func isDayFraction(value string) bool {
	count, err := parseDecimal(value)
	return err == nil && count < 7 && strings.ContainsAny(value, ".,")
}

func span(days, hours, minutes, seconds int) time.Duration {
	return time.Duration(((days*24+hours)*60+minutes)*60+seconds) * time.Second
}
