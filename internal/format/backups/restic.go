package backups

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
)

const maxPathsLength = 200

type resticSnapshot struct {
	ID       string   `json:"id"`
	Original string   `json:"original"`
	Tree     string   `json:"tree"`
	Time     string   `json:"time"`
	Hostname string   `json:"hostname"`
	Paths    []string `json:"paths"`
	// Summary is written by restic 0.17 and later.
	Summary struct {
		End string `json:"backup_end"`
	} `json:"summary"`
}

func (f *File) addSnapshot(snapshot resticSnapshot, opts Options) error {
	place := fmt.Sprintf("snapshot %d", len(f.Reports)+1)
	finishedAt, err := parseTime(cmp.Or(snapshot.Summary.End, snapshot.Time), opts)
	if err != nil {
		return fmt.Errorf("%s: %w", place, err)
	}
	return f.add(Report{
		Kind:       Backup,
		Result:     Success,
		FinishedAt: finishedAt,
		Source:     strings.TrimSpace(snapshot.Hostname) + ":" + joinPaths(snapshot.Paths),
		// Tagging or copying a snapshot gives it a new ID and records the first.
		ExternalID: cmp.Or(snapshot.Original, snapshot.ID),
		Place:      place,
	})
}

// joinPaths names a set of paths. A backup made with --files-from can have
// thousands, so a long list is cut and told from others by its hash.
func joinPaths(paths []string) string {
	slices.Sort(paths)
	joined := strings.Join(paths, ", ")
	if len(joined) <= maxPathsLength {
		return joined
	}
	return fmt.Sprintf("%.*s… (%.4x)", maxPathsLength, joined, sha256.Sum256([]byte(joined)))
}
