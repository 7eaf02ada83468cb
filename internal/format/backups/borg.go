package backups

import (
	"cmp"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"time"
)

// borgListing is the output of borg's list, info or create for one repository.
// borgmatic prints an array of them.
type borgListing struct {
	Repository *borgRepository `json:"repository"`
	Archives   json.RawMessage `json:"archives"`
	Archive    json.RawMessage `json:"archive"`
}

type borgRepository struct {
	ID       string `json:"id"`
	Location string `json:"location"`
}

type borgArchive struct {
	ID       string      `json:"id"`
	Name     string      `json:"name"`
	Start    string      `json:"start"`
	Time     string      `json:"time"`
	End      string      `json:"end"`
	Duration json.Number `json:"duration"`
}

var (
	checkpointSuffix = regexp.MustCompile(`\.checkpoint(\.\d+)?$`)
	datedName        = regexp.MustCompile(`^(|.*?\D)(?:19|20)\d\d[-_.]?(?:0[1-9]|1[0-2])[-_.]?[0-3]\d`)
)

func (f *File) addRepository(listing borgListing, opts Options) error {
	repository := *cmp.Or(listing.Repository, &borgRepository{})
	archives := listing.Archives
	if archives == nil {
		archives = listing.Archive
	}
	before := len(f.Reports)
	err := eachElement(archives, func(archive borgArchive) error {
		return f.addArchive(repository, archive, opts)
	})
	if err == nil && len(f.Reports) == before {
		f.warn("the repository %s lists no archives; `borg info` shows them only with --last", quote(repository.Location))
	}
	return err
}

func (f *File) addArchive(repository borgRepository, archive borgArchive, opts Options) error {
	place := "archive " + quote(archive.Name)
	finishedAt, err := archive.finishedAt(opts)
	if err != nil {
		return fmt.Errorf("%s: %w", place, err)
	}
	result := Success
	if checkpointSuffix.MatchString(archive.Name) {
		// A listing shows only starts, and a checkpoint shares its start with the
		// archive that completes it. That archive must count as the later one.
		result, finishedAt = Partial, finishedAt.Add(-time.Millisecond)
	}
	return f.add(Report{
		Kind:       Backup,
		Result:     result,
		FinishedAt: finishedAt,
		Source:     repository.source(archive.Name),
		ExternalID: archive.ID,
		Place:      place,
	})
}

func (a borgArchive) finishedAt(opts Options) (time.Time, error) {
	if a.End != "" {
		return parseTime(a.End, opts)
	}
	start, err := parseTime(cmp.Or(a.Start, a.Time), opts)
	if err != nil || a.Duration == "" {
		return start, err
	}
	duration, err := parseDuration(a.Duration.String(), time.Second)
	return start.Add(duration), err
}

// source names the repository and the series of archives within it: what comes
// before the date in an archive's name, which by convention is the machine or
// the job. The hostname field would not do, since `borg list` omits it and a
// container gets a new one at each start. The ID tells apart repositories that
// have the same path on different machines.
func (r borgRepository) source(archiveName string) string {
	source := cmp.Or(r.Location, "borg")
	if r.ID != "" {
		source += fmt.Sprintf(" (%.8s)", r.ID)
	}
	match := datedName.FindStringSubmatch(archiveName)
	if match == nil {
		return source
	}
	if series := strings.Trim(match[1], "-_.:@ "); series != "" {
		return series + " in " + source
	}
	return source
}
