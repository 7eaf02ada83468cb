package triage_test

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

// machine runs backup tools in a folder of its own.
type machine struct {
	t      *testing.T
	folder string
	// zone is the TZ variable, in a form that needs no zone database.
	zone string
}

func newMachine(t *testing.T, zone string) machine {
	folder := t.TempDir()
	require.NoError(t, os.Mkdir(filepath.Join(folder, "data"), 0o700))
	require.NoError(t, os.WriteFile(filepath.Join(folder, "data", "letter.txt"), []byte("Dear all"), 0o600))
	return machine{t: t, folder: folder, zone: zone}
}

func (m machine) run(tool string, arguments ...string) []byte {
	m.t.Helper()
	command := exec.CommandContext(m.t.Context(), apptest.Tool(m.t, tool), arguments...)
	var stderr bytes.Buffer
	command.Dir, command.Stderr = m.folder, &stderr
	command.Env = []string{
		"PATH=" + os.Getenv("PATH"), "HOME=" + m.folder, "TZ=" + m.zone, "LANG=C.UTF-8", "RESTIC_PASSWORD=test", "RESTIC_REPOSITORY=repository",
	}
	output, err := command.Output()
	require.NoError(m.t, err, "%s", &stderr)
	return output
}

func TestRealRestic(t *testing.T) {
	m := newMachine(t, "UTC")
	m.run("restic", "init")
	m.run("restic", "backup", "--host", "web", "data")
	d := newDesk(t)
	id := d.tenant("Acme")
	assert.EqualValues(t, 1, d.upload(id, m.run("restic", "snapshots", "--json"), vars{}).Must().Get("addedCount").Int())
	assert.Equal(t, "HEALTHY", d.standing(id, backup))

	m.run("restic", "backup", "--host", "db", "--time", d.ago(30).Format(time.DateTime), "data")
	m.run("restic", "tag", "--add", "kept", "--host", "web")
	assert.EqualValues(t, 1, d.upload(id, m.run("restic", "snapshots", "--json", "--group-by", "host"), vars{}).Must().Get("addedCount").Int())
	assert.Regexp(t, `^The last good backup of db:.*data was 30 hours ago\.$`, d.row(id, backup).Get("description").String())
}

func TestRealBorgAndBorgmatic(t *testing.T) {
	m := newMachine(t, "JST-9")
	m.run("borg", "init", "--encryption", "none", "repository")
	d := newDesk(t)
	id, inTokyo := d.tenant("Acme"), vars{"zone": "Asia/Tokyo"}
	m.run("borg", "create", "repository::web-{now}", "data")
	assert.EqualValues(t, 1, d.upload(id, m.run("borg", "list", "--json", "repository"), inTokyo).Must().Get("addedCount").Int())
	assert.Equal(t, "HEALTHY", d.standing(id, backup))

	m.run("borg", "create", "--timestamp", d.ago(30).Format("2006-01-02T15:04:05"), "repository::db-{now}", "data")
	assert.EqualValues(t, 1, d.upload(id, m.run("borg", "info", "--json", "--last", "9", "repository"), inTokyo).Must().Get("addedCount").Int())
	assert.Regexp(t, `^The last good backup of db in .*repository \(\w{8}\) was (29|30) hours ago\.$`, d.row(id, backup).Get("description").String())

	config := "location:\n  source_directories: [data]\n  repositories: [repository]\n"
	require.NoError(t, os.WriteFile(filepath.Join(m.folder, "config.yaml"), []byte(config), 0o600))
	listing := m.run("borgmatic", "--config", "config.yaml", "list", "--json")
	assert.EqualValues(t, 2, d.upload(id, listing, inTokyo).Must().Get("repeatedCount").Int())
}
