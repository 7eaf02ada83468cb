package backups_test

import (
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/lockstep/lockstep/internal/format/backups"
)

const sessions = `JobName,VMName,Status,JobDuration,TaskDuration,CreationTime,JobType
Nächtlich,DB1,Success,01:00:00,00:15:30,2024-03-21T22:00:00.0000000,EVmware
Nächtlich,WEB1,Warning,01:00:00,00:08:00,2024-03-21T22:00:00.0000000,EVmware
Drill,DB1,Failed,02:00:00,,2024-03-22T09:00:00.0000000,RestoreVm
`

var sessionReports = []string{
	"BACKUP SUCCESS 2024-03-21T22:15:30Z Nächtlich / DB1",
	"BACKUP WARNING 2024-03-21T22:08:00Z Nächtlich / WEB1",
	"RESTORE FAILED 2024-03-22T11:00:00Z Drill / DB1",
}

func parse(t *testing.T, content string, opts backups.Options) *backups.File {
	t.Helper()
	file, err := backups.Parse([]byte(content), opts)
	require.NoError(t, err)
	return file
}

func lines(file *backups.File) []string {
	var out []string
	for _, r := range file.Reports {
		out = append(out, strings.Join([]string{string(r.Kind), string(r.Result), r.FinishedAt.Format(time.RFC3339), r.Source}, " "))
	}
	return out
}

func zone(t *testing.T, name string) backups.Options {
	t.Helper()
	location, err := time.LoadLocation(name)
	require.NoError(t, err)
	return backups.Options{Zone: location}
}

func TestCSVReadsTheSameHoweverItWasSaved(t *testing.T) {
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(sessions) }
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(replace(",", "\t", "\n", "\r\n"))
	require.NoError(t, err)
	windows, err := charmap.Windows1252.NewEncoder().String(sessions)
	require.NoError(t, err)
	header, _, _ := strings.Cut(sessions, "\n")

	for name, content := range map[string]string{
		"clean":             sessions,
		"byte-order mark":   "\ufeff" + sessions,
		"UTF-16 with tabs":  utf16,
		"Windows code page": windows,
		"semicolons":        replace(",", ";"),
		"sep line":          "sep=|\n" + replace(",", "|"),
		"type line":         "#TYPE System.Management.Automation.PSCustomObject\n" + sessions,
		"title lines":       "[Backups] Status, \"March\n,,,\n\n" + sessions,
		"footer":            sessions + ",,,,,,\nTotal,3,,,,,\n",
		"units and a rule":  replace("JobType\n", "JobType\n,,,h:m:s,h:m:s,,\n---,---,---\n"),
		"joined exports":    replace("Drill", "#TYPE Session\n"+header+"\nDrill"),
		"padded cells":      replace(",", " , "),
		"other headers":     replace("JobName", "job name", "VMName", "MACHINE", "Status", "Result", "CreationTime", "start_time"),
		"US dates":          replace("2024-03-21T22:00:00.0000000", "3/21/2024 10:00:00 PM", "2024-03-22T09:00:00.0000000", "3/22/24 9:00"),
		"serial dates":      replace("2024-03-21T22:00:00.0000000", "45372.9166666667", "00:15:30", "0.0107638889"),
	} {
		t.Run(name, func(t *testing.T) {
			file := parse(t, content, backups.Options{})
			assert.Equal(t, sessionReports, lines(file))
			assert.Empty(t, file.Warnings)
		})
	}
}

func TestTheNameOfARunMakesNoSourceOfItsOwn(t *testing.T) {
	file := parse(t, `Name,JobName,Result,EndTime
Nightly (Synthetic Full),Nightly,Success,2024-03-20 22:00
Nightly (Incremental) (Retry 1),Nightly,Success,2024-03-21 22:00
Nightly@2024-03-22 21:00:00,,Success,2024-03-22 22:00
`, backups.Options{})
	require.Len(t, file.Reports, 3)
	for _, report := range file.Reports {
		assert.Equal(t, "Nightly", report.Source)
	}
}

func finishOf(t *testing.T, header, cells string, opts backups.Options) string {
	t.Helper()
	file := parse(t, "Result;"+header+"\nSuccess;"+cells, opts)
	require.Len(t, file.Reports, 1)
	return file.Reports[0].FinishedAt.Format(time.DateTime)
}

func TestTimeSpellings(t *testing.T) {
	berlin := zone(t, "Europe/Berlin")
	for _, spelling := range []string{
		"2024-03-21 22:05", "2024/3/21 22:05:00", "20240321 22:05", "2024-03-21T22:05:00,123", "21.03.2024 22:05",
		"21/03/2024 22.05.00", "21-03-2024 22:05", "3/21/2024, 10:05\u202fPM", "21 Mar 2024 22:05", "21-MAR-24 10:05 p.m.",
		"Thursday, March 21, 2024 10:05:00 PM", "2024-03-21T21:05:00Z", "2024-03-21 16:05:00 -0500", "2024-03-22T02:35+05:30",
		"Thu, 21 Mar 2024 21:05:00 GMT", "1711055100", "1711055100000", "45372,9201388889", `"=""2024-03-21 22:05"""`,
	} {
		assert.Equal(t, "2024-03-21 21:05:00", finishOf(t, "EndTime", spelling, berlin), spelling)
	}
	assert.Equal(t, "2024-03-21 22:05:00", finishOf(t, "EndTimeUTC", "2024-03-21 22:05", berlin))
	assert.Equal(t, "2024-03-21 21:05:00", finishOf(t, "Date;Time", "2024-03-21;22:05", berlin))
	assert.Equal(t, "2024-03-22 00:30:00", finishOf(t, "Date;Start;End", "2024-03-21;22:05;01:30", berlin))
	assert.Equal(t, "2024-03-21 21:05:00", finishOf(t, "Start;End;Duration", "2024-03-21 22:00;N/A;300", berlin))
	assert.Equal(t, "2024-10-27 00:30:00", finishOf(t, "End", "2024-10-27 02:30", berlin), "the first of a repeated hour")
}

func TestDurationSpellings(t *testing.T) {
	for _, spelling := range []string{"01:23:00", "1:23", "0.01:23:00.1234567", "4980", "1h 23m", "PT1H23M", "83 min", "1:23:00 AM"} {
		assert.Equal(t, "2024-03-21 01:23:00", finishOf(t, "Start;Duration", "2024-03-21;"+spelling, backups.Options{}), spelling)
	}
	assert.Equal(t, "2024-03-22 02:03:04", finishOf(t, "Start;Duration", "2024-03-21;1.02:03:04", backups.Options{}))
	assert.Equal(t, "2024-03-21 01:30:00", finishOf(t, "Start;Duration (min)", "2024-03-21;90", backups.Options{}))
}

func TestDateOrder(t *testing.T) {
	assert.Equal(t, "2024-01-03 00:00:00", finishOf(t, "End", "03/01/2024", backups.Options{DateOrder: backups.DayFirst}))
	assert.Equal(t, "2024-03-01 00:00:00", finishOf(t, "End", "03/01/2024", backups.Options{DateOrder: backups.MonthFirst}))
	assert.Equal(t, "2024-01-03 00:00:00", finishOf(t, "End", "03.01.2024", backups.Options{}))
	assert.Equal(t, "2024-03-03 00:00:00", finishOf(t, "End", "3/3/2024", backups.Options{}))

	file := parse(t, "Result,End\nOK,03/01/2024\nOK,03/13/2024\n", backups.Options{})
	assert.Equal(t, time.March, file.Reports[0].FinishedAt.Month(), "a later row settles the order")
}

func TestOwnColumns(t *testing.T) {
	file := parse(t, "kind,result,finishedAt,source,externalId,dryRun\nRESTORE,PARTIAL,2024-03-21T22:00:00Z,nas,run-7,TRUE\n", backups.Options{})
	assert.Equal(t, []backups.Report{{
		Kind: backups.Restore, Result: backups.Partial, FinishedAt: time.Date(2024, 3, 21, 22, 0, 0, 0, time.UTC),
		Source: "nas", ExternalID: "run-7", DryRun: true, Place: "row 2",
	}}, file.Reports)
}

func TestRowsThatAreNotFinishedJobsAreLeftOutWithAWarning(t *testing.T) {
	file := parse(t, sessions+"Nächtlich,DB2,InProgress,,,2024-03-22 22:00,EVmware\nLab,DB1,Success,,,2024-03-22 22:00,SureBackup\n", backups.Options{})
	assert.Equal(t, sessionReports, lines(file))
	assert.Equal(t, []string{
		`row 5 is left out: its result is "InProgress", so the job has not finished`,
		`row 6 is left out: "SureBackup" is neither a backup nor a restore`,
	}, file.Warnings)
}

func TestRefusalsNamePlaceAndCause(t *testing.T) {
	const good = "Result,Start,Duration\nOK,2024-03-21,\n"
	for content, message := range map[string]string{
		"Title\n" + good + "OK,03/01/2024 22:00,":  `row 4: the time "03/01/2024 22:00" is ambiguous: it could be 3 January or 1 March`,
		good + "OK,24-03-01,":                      `row 3: the time "24-03-01" is ambiguous`,
		good + "OK,13/01/2024,\nOK,01/13/2024,":    `row 4: the date "01/13/2024" has day and month in the opposite order from row 3`,
		good + "OK,2024-02-30,":                    "row 3: the time \"2024-02-30\" does not exist",
		good + "OK,2024-03-21 25:00,":              "row 3: the time \"2024-03-21 25:00\" is not a date and time",
		good + "OK,2024-03-21 22:00 CST,":          "is not a date and time",
		good + "OK,########,":                      "is not a date and time",
		good + "OK,,":                              "row 3: it has neither an end time nor a start time",
		good + "OK,2024-03-21,-5":                  `row 3: the duration "-5"`,
		good + "OK,2024-03-21,NaN":                 `row 3: the duration "NaN"`,
		good + "Fine,2024-03-21,":                  `row 3: the result "Fine"`,
		good + ",2024-03-21,":                      `row 3: the result ""`,
		good + "OK,2024-03-21,5,extra":             "row 3: it has more cells than the header",
		good + "OK,\"2024-03-21,5\nOK,2024-03-22,": `row 3: extraneous or missing "`,
		"Kind,Result,End\nRestor,OK,2024-03-21":    `row 2: the kind "Restor"`,
		"DryRun,Result,End\nmaybe,OK,2024-03-21":   `row 2: the dry run value "maybe"`,
		"Job,Status\nNightly,OK":                   "lacks a header with a time column",
		"Job,EndTime\nNightly,2024-03-21":          "lacks a header with a result column",
		" \n":                                      "the file is empty",
		`{"name": "lockstep"}`:                     "not the output of `restic snapshots --json`",
		`[{"time": 5, "paths": []}]`:               `the field "time" holds an unexpected number`,
		`[{"paths": ["/a"], "time": "soon"}]`:      `snapshot 1: the time "soon"`,
		`[{"paths": ["/a"], "time": "2024-03`:      "the JSON stops before its end",
		"{\n\"archives\": [}":                      "line 2: the JSON is not valid",
	} {
		_, err := backups.Parse([]byte(content), backups.Options{})
		assert.ErrorContains(t, err, message, content)
	}
}

func TestLimits(t *testing.T) {
	_, err := backups.Parse(make([]byte, backups.MaxBytes+1), backups.Options{})
	require.ErrorContains(t, err, "larger than 32 MiB")
	_, err = backups.Parse([]byte("Result,End\n"+strings.Repeat("OK,1711055100\n", backups.MaxReports+1)), backups.Options{})
	require.ErrorContains(t, err, "more than 100000 reports")
	_, err = backups.Parse([]byte(strings.Repeat(",", 1<<17)), backups.Options{})
	require.ErrorContains(t, err, "a line is longer than 64 KiB")
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{sessions, resticSnapshots, borgInfo, "Result;Date;Start;End\nOK;3/21/24;10:05 PM;1:30 AM"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := backups.Parse(data, backups.Options{})
		if err != nil {
			require.Nil(t, file, "a refused file gives no reports")
			return
		}
		for _, report := range file.Reports {
			require.Contains(t, []backups.Kind{backups.Backup, backups.Restore}, report.Kind)
			require.NotEmpty(t, report.Result)
			require.NotEmpty(t, report.Place)
		}
	})
}
