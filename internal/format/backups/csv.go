package backups

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
)

var resultWords = map[Result][]string{
	Success: {"success", "successful", "succeeded", "ok", "completed", "complete", "passed"},
	Warning: {"warning", "warnings", "warn", "warned", "completedwithwarnings", "successwithwarnings", "succeededwithwarnings"},
	Partial: {"partial", "partialsuccess", "partiallysuccessful", "incomplete", "completedwitherrors"},
	Failed:  {"failed", "failure", "fail", "error", "fatal", "aborted", "canceled", "cancelled", "missed"},
}

var (
	unfinishedWords  = []string{"none", "running", "inprogress", "working", "pending", "queued", "waiting", "starting", "skipped"}
	maintenanceWords = []string{"check", "verify", "prune", "forget", "compact", "surebackup"}
	// Excel writes booleans in the language of its user.
	trueWords  = []string{"true", "yes", "y", "1", "wahr", "vrai", "verdadero"}
	falseWords = []string{"", "false", "no", "n", "0", "falsch", "faux", "falso"}
	// blankWords are how exports spell a missing time or duration.
	blankWords = []string{"", "na", "null", "none"}
)

func (f *File) readCSV(content string, opts Options) error {
	table, err := findTable(content)
	if err != nil {
		return err
	}
	if opts.DateOrder == "" {
		if opts.DateOrder, err = inferDateOrder(table); err != nil {
			return err
		}
	}
	return table.eachRow(func(r row) error {
		if result := r.get(resultRole); slices.Contains(unfinishedWords, normalize(result)) {
			f.warn("row %d is left out: its result is %s, so the job has not finished", r.number, quote(result))
			return nil
		}
		if kind := cmp.Or(r.get(kindRole), r.get(typeRole)); slices.Contains(maintenanceWords, normalize(kind)) {
			f.warn("row %d is left out: %s is neither a backup nor a restore", r.number, quote(kind))
			return nil
		}
		report, err := r.report(opts)
		if err != nil {
			return err
		}
		return f.add(report)
	})
}

// inferDateOrder finds the order that the file's own dates prove, if any.
func inferDateOrder(t *table) (DateOrder, error) {
	var order DateOrder
	var provedBy int
	err := t.eachRow(func(r row) error {
		for _, value := range []string{r.timestamp(endRole, endDateRole), r.start()} {
			switch proved := provenOrder(value); {
			case proved == "" || proved == order:
			case order == "":
				order, provedBy = proved, r.number
			default:
				return fmt.Errorf("the date %s has day and month in the opposite order from row %d; write all dates one way", quote(value), provedBy)
			}
		}
		return nil
	})
	return order, err
}

func (r row) report(opts Options) (Report, error) {
	result, resultErr := parseResult(r.get(resultRole))
	kind, kindErr := r.kind()
	dryRun, dryRunErr := r.dryRun()
	finishedAt, timeErr := r.finishedAt(opts)
	return Report{
		Kind:   kind,
		Result: result,
		// Excel drops fractions of a second, and its copy must be the same report.
		FinishedAt: finishedAt.Truncate(time.Second),
		Source:     r.source(),
		ExternalID: r.get(idRole),
		DryRun:     dryRun,
		Place:      fmt.Sprintf("row %d", r.number),
	}, cmp.Or(resultErr, kindErr, dryRunErr, timeErr)
}

func parseResult(value string) (Result, error) {
	word := normalize(value)
	for result, words := range resultWords {
		if slices.Contains(words, word) {
			return result, nil
		}
	}
	return "", fmt.Errorf("the result %s is not one of Success, Warning, Partial and Failed", quote(value))
}

// kind is strict about a Kind column. A type column holds a vendor's own names,
// such as EVmware or RestoreVm.
func (r row) kind() (Kind, error) {
	kind := r.get(kindRole)
	switch word := normalize(cmp.Or(kind, r.get(typeRole))); {
	case strings.Contains(word, "restore"), strings.Contains(word, "recovery"):
		return Restore, nil
	case kind == "", strings.Contains(word, "backup"):
		return Backup, nil
	default:
		return "", fmt.Errorf("the kind %s is neither Backup nor Restore", quote(kind))
	}
}

func (r row) dryRun() (bool, error) {
	value := r.get(dryRunRole)
	switch word := normalize(value); {
	case slices.Contains(trueWords, word):
		return true, nil
	case slices.Contains(falseWords, word):
		return false, nil
	default:
		return false, fmt.Errorf("the dry run value %s is neither true nor false", quote(value))
	}
}

// runSuffix is what Veeam adds to a job's name for one run. Left on, it would make a source of each kind of run.
var runSuffix = regexp.MustCompile(`(?i)(?: ?\((?:(?:synthetic |active )?full|(?:reversed? )?incremental|retry \d+)\)|@\d{4}-\d\d-\d\d [\d:]+)+$`)

func (r row) source() string {
	// A column called Name may hold the machine, or the run.
	machine, column := r.find(machineRole)
	if column == "name" {
		machine = runSuffix.ReplaceAllString(machine, "")
	}
	parts := []string{cmp.Or(r.get(sourceRole), r.get(jobRole)), machine}
	parts = slices.DeleteFunc(parts, func(part string) bool { return part == "" })
	return strings.Join(slices.Compact(parts), " / ")
}

func (r row) finishedAt(opts Options) (time.Time, error) {
	if end := r.timestamp(endRole, endDateRole); end != "" {
		finishedAt, err := parseTime(end, opts)
		if err == nil && r.endsNextDay() {
			finishedAt = finishedAt.AddDate(0, 0, 1)
		}
		return finishedAt, err
	}
	start := r.start()
	if start == "" {
		return time.Time{}, errors.New("it has neither an end time nor a start time")
	}
	startedAt, err := parseTime(start, opts)
	value, name := r.find(durationRole)
	if err != nil || isBlank(value) {
		return startedAt, err
	}
	unit := cmp.Or(durationUnits[name], time.Second)
	if unit == time.Second && isDayFraction(value) && serialDate.MatchString(start) {
		unit = day
	}
	duration, err := parseDuration(value, unit)
	return startedAt.Add(duration), err
}

// endsNextDay reports whether a job in a table with one date column ran past midnight.
func (r row) endsNextDay() bool {
	start, hasStart := parseClock(r.get(startRole))
	end, hasEnd := parseClock(r.get(endRole))
	return hasStart && hasEnd && end < start && r.get(endDateRole) == ""
}

func (r row) start() string {
	return cmp.Or(r.timestamp(startRole, startDateRole), r.timestamp(timeRole, dateRole))
}

// timestamp returns a time as text, joining a date and a time of day that have
// a column each.
func (r row) timestamp(clockColumn, dateColumn role) string {
	value, name := r.find(clockColumn)
	if isBlank(value) {
		value, name = r.find(dateColumn)
	} else if _, clockOnly := parseClock(value); clockOnly {
		value = cmp.Or(r.get(dateColumn), r.get(dateRole), r.get(startDateRole)) + " " + value
	}
	if isBlank(value) {
		return ""
	}
	if strings.HasSuffix(name, "utc") && !hasZone(value) {
		value += " UTC"
	}
	return value
}

func isBlank(value string) bool {
	// Excel fills a column that is too narrow with #, which hides a real value.
	return !strings.HasPrefix(value, "##") && slices.Contains(blankWords, normalize(value))
}
