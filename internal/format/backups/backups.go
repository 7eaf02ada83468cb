// Package backups reads the results of backup and restore jobs from the files
// that backup tools write: restic, borg and borgmatic JSON, and CSV.
package backups

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/lockstep/lockstep/internal/format/text"
)

// Limits on one file.
const (
	MaxBytes   = 32 << 20
	MaxReports = 100_000

	maxWarnings = 20
)

// Kind says what a job did.
type Kind string

// The kinds of job.
const (
	Backup  Kind = "BACKUP"
	Restore Kind = "RESTORE"
)

// Result says how a job ended.
type Result string

// The results of a job, best first.
const (
	Success Result = "SUCCESS"
	Warning Result = "WARNING"
	Partial Result = "PARTIAL"
	Failed  Result = "FAILED"
)

// Report is one finished run of a job.
type Report struct {
	Kind       Kind
	Result     Result
	FinishedAt time.Time
	// Source names the job and machine. It is empty if the file names neither.
	Source string
	// ExternalID is the tool's own identifier for the run, if it has one.
	ExternalID string
	DryRun     bool
	// Place locates the report for a message: "row 7", "snapshot 3".
	Place string
}

// File is what one file holds.
type File struct {
	Reports []Report
	// Warnings name what the file lists that is not a finished backup or restore.
	Warnings []string
}

// Options settle what a file leaves open.
type Options struct {
	// Zone applies to times written without one. Nil means UTC.
	Zone *time.Location
	// DateOrder applies to dates such as 03/01/2024. If it is unset, the file's
	// other dates must settle the order.
	DateOrder DateOrder
}

// Parse detects the format of data and reads all of it, or fails with a message
// for the user that names the place and the cause.
func Parse(data []byte, opts Options) (*File, error) {
	if len(data) > MaxBytes {
		return nil, fmt.Errorf("the file is larger than %d MiB; export a shorter period", MaxBytes>>20)
	}
	if opts.Zone == nil {
		opts.Zone = time.UTC
	}
	content, err := text.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%w; send restic, borg or borgmatic JSON, or CSV", err)
	}
	file := &File{}
	switch {
	case strings.TrimSpace(content) == "":
		err = errors.New("the file is empty; check that the command that wrote it succeeded")
	case looksLikeJSON(content):
		err = file.readJSON(content, opts)
	default:
		err = file.readCSV(content, opts)
		if notice, rest, found := cutNotice(content); err != nil && found {
			file = &File{}
			file.warn("the text above the JSON is left out: %s", quote(notice))
			err = file.readJSON(rest, opts)
		}
	}
	if err != nil {
		return nil, err
	}
	return file, nil
}

func (f *File) add(report Report) error {
	if len(f.Reports) == MaxReports {
		return fmt.Errorf("the file holds more than %d reports; export a shorter period", MaxReports)
	}
	report.FinishedAt = report.FinishedAt.UTC()
	f.Reports = append(f.Reports, report)
	return nil
}

func (f *File) warn(format string, args ...any) {
	switch {
	case len(f.Warnings) < maxWarnings:
		f.Warnings = append(f.Warnings, fmt.Sprintf(format, args...))
	case len(f.Warnings) == maxWarnings:
		f.Warnings = append(f.Warnings, "further warnings are left out")
	}
}

// quote shows a value from the file in a message, cut to a readable length.
func quote(value string) string {
	return fmt.Sprintf("%.80q", value)
}
