package backups_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/format/backups"
)

const resticSnapshots = `[
 {"time":"2024-03-21T22:00:00.123456789+01:00","tree":"t","paths":["/srv","/etc"],"hostname":"web","id":"aa"},
 {"time":"2024-03-22T22:00:00+01:00","tree":"t","paths":["/etc","/srv"],"hostname":"web","id":"cc","original":"bb",
  "summary":{"backup_end":"2024-03-22T22:10:00+01:00"}}
]`

const borgInfo = `{"repository":{"id":"0123456789abcdef","location":"/mnt/borg"},"archives":[
 {"id":"a","name":"web-2024-03-21T22:00:00","hostname":"pod-1","start":"2024-03-21T22:00:00.000000","end":"2024-03-21T22:05:00.000000"},
 {"id":"b","name":"db.20240321","start":"2024-03-21T23:00:00.000000","duration":90.2},
 {"id":"c","name":"monday","start":"2024-03-22T01:00:00+00:00"},
 {"id":"d","name":"web-2024-03-22T22:00:00.checkpoint.1","start":"2024-03-22T22:00:00.000000"}
]}`

func TestRestic(t *testing.T) {
	want := []string{"BACKUP SUCCESS 2024-03-21T21:00:00Z web:/etc, /srv", "BACKUP SUCCESS 2024-03-22T21:10:00Z web:/etc, /srv"}
	for name, content := range map[string]string{
		"plain":            resticSnapshots,
		"grouped":          `[{"group_key":{"hostname":"web"},"snapshots":` + resticSnapshots + `}]`,
		"several commands": "[]\nnull\n" + resticSnapshots,
	} {
		file := parse(t, content, zone(t, "Asia/Tokyo"))
		assert.Equal(t, want, lines(file), name)
		assert.Equal(t, "bb", file.Reports[1].ExternalID, "a retagged snapshot keeps its identity")
	}
	assert.Empty(t, parse(t, "null\n", backups.Options{}).Reports)
}

func TestResticSourcesWithManyPathsStayShortAndDistinct(t *testing.T) {
	snapshot := `{"time":"2024-03-21T22:00:00Z","hostname":"web","paths":[` + strings.Repeat(`"/srv/data",`, 1000) + `"/var/%s"]}`
	file := parse(t, fmt.Sprintf(snapshot, "a")+fmt.Sprintf(snapshot, "b"), backups.Options{})
	assert.Less(t, len(file.Reports[0].Source), 250)
	assert.NotEqual(t, file.Reports[0].Source, file.Reports[1].Source)
}

func TestBorg(t *testing.T) {
	for name, content := range map[string]string{"borg": borgInfo, "borgmatic": "[" + borgInfo + "]"} {
		assert.Equal(t, []string{
			"BACKUP SUCCESS 2024-03-21T21:05:00Z web in /mnt/borg (01234567)",
			"BACKUP SUCCESS 2024-03-21T22:01:30Z db in /mnt/borg (01234567)",
			"BACKUP SUCCESS 2024-03-22T01:00:00Z /mnt/borg (01234567)",
			"BACKUP PARTIAL 2024-03-22T20:59:59Z web in /mnt/borg (01234567)",
		}, lines(parse(t, content, zone(t, "Europe/Berlin"))), name)
	}
}

func TestANoticeAboveTheJSONIsLeftOutWithAWarning(t *testing.T) {
	for _, content := range []string{borgInfo, resticSnapshots} {
		file := parse(t, "Remote: Authorised use only\n\n"+content, backups.Options{})
		assert.Equal(t, lines(parse(t, content, backups.Options{})), lines(file))
		assert.Equal(t, []string{`the text above the JSON is left out: "Remote: Authorised use only"`}, file.Warnings)
	}
}

func sample(t *testing.T, name string) string {
	t.Helper()
	folder := os.Getenv("LOCKSTEP_SAMPLES")
	if folder == "" {
		t.Skip("LOCKSTEP_SAMPLES is not set")
	}
	data, err := os.ReadFile(filepath.Join(folder, "backups", name))
	require.NoError(t, err)
	return string(data)
}

func TestBorgmaticSample(t *testing.T) {
	file := parse(t, sample(t, "borgmatic-info.json"), backups.Options{})
	assert.Equal(t, []string{
		"BACKUP SUCCESS 2024-01-08T21:14:56Z k8s-db in /borg/backup-1 (884577c2)",
		"BACKUP SUCCESS 2024-01-09T04:01:54Z k8s-db in /borg/backup-1 (884577c2)",
		"BACKUP SUCCESS 2024-01-16T04:02:02Z backup-2 in /borg/backup-2 (884577c2)",
		"BACKUP SUCCESS 2024-01-17T04:02:05Z backup-2 in /borg/backup-2 (884577c2)",
	}, lines(file))
	require.Len(t, file.Warnings, 1)
	assert.Contains(t, file.Warnings[0], `"/borg/backup-3" lists no archives`)
}

func TestVeeamSample(t *testing.T) {
	assert.Equal(t, []string{
		"BACKUP SUCCESS 2024-03-01T22:15:32Z Production-VM-Backup / DC01",
		"BACKUP SUCCESS 2024-03-01T22:45:18Z Production-VM-Backup / SQL-PROD01",
		"BACKUP SUCCESS 2024-03-01T22:08:45Z Production-VM-Backup / WEB-PROD01",
		"BACKUP WARNING 2024-03-01T22:12:33Z Production-VM-Backup / WEB-PROD02",
		"BACKUP SUCCESS 2024-03-01T23:22:15Z Test-VM-Backup / TEST-VM01",
		"BACKUP SUCCESS 2024-03-02T00:10:45Z Physical-Servers-Backup / PHYSICAL01",
		"BACKUP FAILED 2024-03-01T22:00:00Z Physical-Servers-Backup / PHYSICAL02",
	}, lines(parse(t, sample(t, "veeam-sessions.csv"), backups.Options{})))
}
