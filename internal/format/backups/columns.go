package backups

import (
	"slices"
	"strings"
	"time"
	"unicode"
)

// role is what a column means.
type role int

const (
	resultRole role = iota
	endRole
	endDateRole
	startRole
	startDateRole
	timeRole
	dateRole
	durationRole
	sourceRole
	jobRole
	machineRole
	kindRole
	typeRole
	idRole
	dryRunRole
	roleCount
)

// roleNames lists the normalized headers of each role, the preferred one first.
// A bare "id" is absent on purpose: it is as often a row number or the job's ID.
var roleNames = [roleCount][]string{
	resultRole:    {"result", "jobresult", "lastresult", "outcome", "status", "jobstatus", "backupstatus", "state"},
	endRole:       {"finishedat", "endtimeutc", "endtime", "finishtime", "finished", "finish", "endedat", "ended", "end", "completedat", "completiontime", "stoptime"},
	endDateRole:   {"enddate", "finishdate"},
	startRole:     {"startedat", "starttimeutc", "starttime", "creationtimeutc", "creationtime", "started", "start", "begintime"},
	startDateRole: {"startdate"},
	timeRole:      {"timestamp", "datetime", "time", "lastrun"},
	dateRole:      {"date"},
	durationRole:  {"taskduration", "duration", "durationseconds", "durationsec", "durations", "durationminutes", "durationmin", "durationhours", "durationms", "durationhhmmss", "jobduration", "elapsed"},
	sourceRole:    {"source", "sourcename"},
	jobRole:       {"jobname", "job", "backupjob", "policy", "plan"},
	machineRole:   {"vmname", "vm", "machine", "machinename", "objectname", "computer", "computername", "host", "hostname", "server", "servername", "device", "name"},
	kindRole:      {"kind"},
	typeRole:      {"operation", "jobtype", "sessiontype", "type"},
	idRole:        {"externalid", "sessionid", "runid", "snapshotid"},
	dryRunRole:    {"dryrun", "isdryrun"},
}

var durationUnits = map[string]time.Duration{
	"durationminutes": time.Minute,
	"durationmin":     time.Minute,
	"durationhours":   time.Hour,
	"durationms":      time.Millisecond,
}

type column struct {
	index int
	name  string
}

// columns holds each role's columns in order of preference.
type columns [roleCount][]column

func findColumns(header []string) columns {
	names := make([]string, len(header))
	for i, cell := range header {
		names[i] = normalize(cell)
	}
	var found columns
	for meaning, candidates := range roleNames {
		for _, name := range candidates {
			if index := slices.Index(names, name); index >= 0 {
				found[meaning] = append(found[meaning], column{index: index, name: name})
			}
		}
	}
	return found
}

func (c columns) has(meaning role) bool {
	return len(c[meaning]) > 0
}

func (c columns) hasTime() bool {
	return slices.ContainsFunc([]role{endRole, endDateRole, startRole, startDateRole, timeRole, dateRole}, c.has)
}

// row is one line of a table.
type row struct {
	number  int
	cells   []string
	columns columns
}

// find returns the first value that the row has for a role, and its column's name.
func (r row) find(meaning role) (value, name string) {
	for _, candidate := range r.columns[meaning] {
		if candidate.index < len(r.cells) {
			if value := cleanCell(r.cells[candidate.index]); value != "" {
				return value, candidate.name
			}
		}
	}
	return "", ""
}

func (r row) get(meaning role) string {
	value, _ := r.find(meaning)
	return value
}

// cleanCell drops outer spaces, invisible characters, and the ="…" wrapper that
// keeps Excel from reformatting a value.
func cleanCell(cell string) string {
	cell = strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
	if len(cell) >= 3 && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`) {
		return cell[2 : len(cell)-1]
	}
	return cell
}

// normalize makes "End Time", "end_time" and "EndTime" the same word.
func normalize(word string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, word)
}
