package logs

import (
	"strings"
	"time"
)

// stamp is a timestamp as a line wrote it.
type stamp struct {
	start, end int // where it is in the line; end is 0 if there is none
	date       date
	clock      time.Duration // since midnight UTC
	instant    time.Time     // set instead for a count since 1970
}

// stampWindow is how far into a line a timestamp may start.
const stampWindow = 120

// findStamp finds the first time of day in line, and reads outwards from it
// for the date and zone. That covers far more formats than a list of layouts would.
func findStamp(line string) stamp {
	window := line[:min(len(line), stampWindow)]
	var epoch stamp
	for i := 0; i < len(window); i++ {
		if !isDigit(line[i]) {
			continue
		}
		end := skip(line, i, isDigit)
		if s, ok := readStamp(line, i, end); ok {
			// A clock far behind a count since 1970 is in the message.
			if epoch.end > 0 && i-epoch.end > 48 {
				break
			}
			return s
		}
		if epoch.end == 0 && !isAlnum(at(line, i-1)) && !oneOf(at(line, i-1), "_-.") && !isAlnum(at(line, end)) {
			epoch = readEpoch(line, i, end)
		}
		i = end
	}
	return epoch
}

// readStamp tries the digits line[i:end] as the start of a time of day.
func readStamp(line string, i, end int) (stamp, bool) {
	hour, minute, second, end, ok := readClock(line, i, end)
	if !ok || hour > 23 || minute > 59 || second > 60 {
		return stamp{}, false
	}
	var s stamp
	s.date, s.start = dateBefore(line, i)
	// Without a date, only a full clock that stands alone is a time: addresses and ratios have colons too.
	if s.date == (date{}) && (strings.Count(line[i:end], ":") != 2 || i > 0 && !oneOf(line[i-1], " \t[(|") || at(line, end) == ':') {
		return stamp{}, false
	}
	var fraction time.Duration
	if oneOf(at(line, end), ".,:") && isDigit(at(line, end+1)) {
		fraction, end = readFraction(line, end+1)
	}
	if half := line[end:min(end+3, len(line))]; (half == " AM" || half == " PM") && !isAlnum(at(line, end+3)) {
		if hour %= 12; half == " PM" {
			hour += 12
		}
		end += 3
	}
	offset, end := readZone(line, end)
	if year := skip(line, end+1, isDigit); s.date.lacksYear() && at(line, end) == ' ' && year == end+5 && isYear(line[end+1:year]) && s.date.named {
		s.date.year, end = number(line[end+1:year]), year
	}
	s.clock = time.Duration(3600*hour+60*minute+second)*time.Second + fraction - offset
	s.end = end
	return s, true
}

// readClock reads "15:04:05", "15:04", "15.04.05", or "150405" after a date of digits alone.
func readClock(line string, i, end int) (hour, minute, second, next int, ok bool) {
	if end-i == 6 && oneOf(at(line, i-1), " T-_") {
		length := i - 1 - skipBack(line, i-1, isDigit)
		return number(line[i : i+2]), number(line[i+2 : i+4]), number(line[i+4 : end]), end, length == 6 || length == 8
	}
	separator := at(line, end)
	minuteEnd := skip(line, end+1, isDigit)
	if end-i > 2 || !oneOf(separator, ":.") || minuteEnd == end+1 || minuteEnd > end+3 {
		return 0, 0, 0, 0, false
	}
	hour, minute = number(line[i:end]), number(line[end+1:minuteEnd])
	secondEnd := skip(line, minuteEnd+1, isDigit)
	if at(line, minuteEnd) != separator || secondEnd == minuteEnd+1 || secondEnd > minuteEnd+3 {
		return hour, minute, 0, minuteEnd, separator == ':' && minuteEnd == end+3
	}
	return hour, minute, number(line[minuteEnd+1 : secondEnd]), secondEnd, separator == ':' || secondEnd-i == 8
}

func readFraction(line string, i int) (fraction time.Duration, end int) {
	end = skip(line, i, isDigit)
	for unit := time.Second / 10; i < end; i, unit = i+1, unit/10 {
		fraction += unit * time.Duration(line[i]-'0')
	}
	return fraction, end
}

// readEpoch reads seconds, milliseconds or microseconds since 1970, for the years 2001 to 2039.
func readEpoch(line string, i, end int) stamp {
	if n := end - i; n != 10 && n != 13 && n != 16 && n != 19 || line[i:i+2] < "10" || line[i:i+2] > "21" {
		return stamp{}
	}
	fraction, _ := readFraction(line, i+10)
	if end == i+10 && at(line, end) == '.' {
		fraction, end = readFraction(line, end+1)
	}
	return stamp{start: i, end: end, instant: time.Unix(int64(number(line[i:i+10])), int64(fraction)).UTC()}
}

// zoneMinutes leaves out abbreviations that stand for several zones, such as CST and IST.
var zoneMinutes = map[string]int{
	"Z": 0, "UTC": 0, "GMT": 0, "BST": 60, "CET": 60, "CEST": 120, "EET": 120, "EEST": 180, "MSK": 180,
	"JST": 540, "KST": 540, "AEST": 600, "AEDT": 660, "NZST": 720, "NZDT": 780,
	"EDT": -240, "EST": -300, "CDT": -300, "MDT": -360, "MST": -420, "PDT": -420, "PST": -480,
}

func readZone(line string, end int) (offset time.Duration, next int) {
	i := end
	if at(line, i) == ' ' {
		i++
	}
	if name := skip(line, i, isUpper); name > i && !isAlnum(at(line, name)) {
		if minutes, ok := zoneMinutes[line[i:name]]; ok {
			return time.Duration(minutes) * time.Minute, name
		}
	}
	next = skip(line, i+1, isDigit)
	if !oneOf(at(line, i), "+-") || next != i+3 && next != i+5 {
		return 0, end
	}
	hours, minutes := number(line[i+1:i+3]), number(line[i+3:next])
	if next == i+3 && at(line, next) == ':' && skip(line, next+1, isDigit) == next+3 {
		minutes, next = number(line[next+1:next+3]), next+3
	}
	if hours > 14 || minutes > 59 {
		return 0, end
	}
	offset = time.Duration(60*hours+minutes) * time.Minute
	if line[i] == '-' {
		offset = -offset
	}
	return offset, next
}
