package logs_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/format/logs"
)

const databaseLog = `2025-03-14 09:30:00.101 UTC [71] LOG:  database system is ready to accept connections
2025-03-14 09:30:05.230 UTC [80] LOG:  connection received: host=10.0.0.4 port=51122
2025-03-14 09:30:05.231 UTC [80] rené@shop FATAL:  role "rené" does not exist
2025-03-14 09:30:07.010 UTC [81] LOG:  connection received: host=10.0.0.9 port=40018
2025-03-14 09:30:07.500 UTC [81] app@shop ERROR:  deadlock detected

2025-03-14 09:31:00.000 UTC [82] zoë@shop FATAL:  role "zoë" does not exist
2025-03-14 09:32:00.000 UTC [71] WARNING:  archiving is behind
`

func TestSummarize(t *testing.T) {
	summary := summarize(t, databaseLog)
	assert.Equal(t, 8, summary.LineCount)
	assert.Empty(t, summary.Incomplete)
	require.Equal(t, []string{
		`FATAL role "<*>" does not exist [3 7]`,
		"ERROR deadlock detected [5]",
		"WARN archiving is behind [8]",
		"INFO connection received: host=<*> port=<*> [2 4]",
		"INFO database system is ready to accept connections [1]",
	}, outline(summary))
	assert.Equal(t, logs.Pattern{
		Template: `role "<*>" does not exist`, Count: 2, Level: logs.LevelFatal, Problem: true,
		First:   time.Date(2025, time.March, 14, 9, 30, 5, 231e6, time.UTC),
		Last:    time.Date(2025, time.March, 14, 9, 31, 0, 0, time.UTC),
		Lines:   logs.NewLineSet(3, 7),
		Example: logs.Line{Number: 3, Text: strings.Split(databaseLog, "\n")[2]},
	}, summary.Patterns[0])
}

func TestGrouping(t *testing.T) {
	for title, c := range map[string]struct {
		log  string
		want []string
	}{
		"empty": {"", nil},
		"values by shape": {
			"sent 12 KB to a.example.com from /var/a on Mon Mar 3\nsent 900 bytes to 10.0.0.1 from C:\\b on Tue Apr 15\n",
			[]string{"sent <*> to <*> from <*> on <*> [1 2]"},
		},
		"lists of any length": {"drop blocks 1 2 3 now\ndrop blocks 4 now\n", []string{"drop blocks <*> now [1 2]"}},
		"names": {
			"mail for ann is queued\nmail for bo is queued\nmail for cy is queued\nmail for di is queued\n",
			[]string{"mail for <*> is queued [1 2 3 4]"},
		},
		"names that change together": {
			"copy of ann went to ash today\ncopy of bo went to elm today\ncopy of cy went to fir today\n" +
				"copy of di went to oak today\ncopy of eve went to yew today\ncopy of flo went to bay today\n",
			[]string{"copy of <*> went to <*> today [1 2 3 4 5 6]"},
		},
		"a name beside a value": {
			"unpacked lib2:amd64 1.2 here\nunpacked git:amd64 2.4 here\n", []string{"unpacked <*>:amd64 <*> here [1 2]"},
		},
		"states stay apart": {
			"the client connected\nthe client disconnected\nthe host up\nthe host down\n",
			[]string{"the client connected [1]", "the client disconnected [2]", "the host up [3]", "the host down [4]"},
		},
		"a failure stays apart": {
			"job ended result=ok\njob ended result=skipped\njob ended result=failed\n",
			[]string{"job ended result=failed [3]", "job ended result=<*> [1 2]"},
		},
		"levels stay apart": {
			"INFO request 1 served\nERROR request 2 served\nINFO request 3 served\n",
			[]string{"ERROR request 2 served [2]", "INFO request <*> served [1 3]"},
		},
		"no-break spaces": {
			"3/14/2025\u00a09:30:00\u202fPM WARN low\u00a0disk\n3/14/2025 9:31:00 PM WARN low disk\n", []string{"WARN low disk [1 2]"},
		},
		"no spaces": {"无法连接到10.0.0.1端口\n无法连接到10.0.0.2端口\n", []string{"无法连接到<*>端口 [1 2]"}},
		"HTTP status": {
			`10.0.0.1 - - [14/Mar/2025:09:30:00 +0000] "GET /a HTTP/1.1" 200 51` + "\n" +
				`10.0.0.2 - - [14/Mar/2025:09:30:01 +0000] "GET /b HTTP/1.1" 200 70` + "\n" +
				`10.0.0.1 - - [14/Mar/2025:09:30:02 +0000] "GET /a HTTP/1.1" 502 0` + "\n",
			[]string{`ERROR "GET /a HTTP/1.1" 502 0 [3]`, `"GET <*> HTTP/1.1" 200 <*> [1 2]`},
		},
		"JSON lines": {
			`{"time":"2025-03-14T09:30:00Z","level":"info","msg":"took 3 ms","user":"a"}` + "\n" +
				`{"msg":"took 41 ms","level":30,"time":1741944600123}` + "\n" +
				`{"level":"error","message":"sync \u001b[1mstopped\u001b[0m","error":{"message":"disk full"}}` + "\n" +
				`{"path":"/a","status":200}` + "\n" + `{"path":"/b","status":204}` + "\n",
			[]string{"ERROR sync stopped | disk full [3]", "INFO took <*> ms [1 2]", "path=<*> status=<*> [4 5]"},
		},
		"logfmt": {
			`level=warn msg="queue \"a\" is at 91%" n=1` + "\n" + `level=warn msg="queue \"b\" is at 97%"` + "\n",
			[]string{`WARN queue "<*>" is at <*> [1 2]`},
		},
	} {
		t.Run(title, func(t *testing.T) { assert.Equal(t, c.want, outline(summarize(t, c.log))) })
	}
}

func TestTheRareExceptionToANormStaysApart(t *testing.T) {
	patterns := summarize(t, strings.Repeat("login accepted for user deploy\n", 200)+"login accepted for user root\n").Patterns
	require.Len(t, patterns, 2)
	assert.Equal(t, "login accepted for user root", patterns[1].Template)
}

func TestProblemWording(t *testing.T) {
	for message, want := range map[string]bool{
		"Background saving error":        true,
		"could not bind address":         true,
		"Can't open the append log":      true,
		"got java.io.IOException there":  true,
		"finished with 0 errors":         false,
		"request done error=nil":         false,
		"connecting with timeout=30":     false,
		"writing to /var/log/error.log":  false,
		"registered the ErrorController": false,
	} {
		assert.Equal(t, want, summarize(t, message).Patterns[0].Problem, message)
	}
}

func TestErrorsThenBurstsRankFirst(t *testing.T) {
	var log strings.Builder
	for minute := range 30 {
		say := func(times int, entry string) {
			log.WriteString(strings.Repeat(fmt.Sprintf("2025-03-14 09:%02d:00 %s\n", minute, entry), times))
		}
		say(20, "INFO heartbeat")
		if minute == 20 {
			say(2, "WARN disk at 80%")
			say(40, "INFO reconnecting")
			say(1, "ERROR lost the primary")
		}
	}
	var ranked []string
	for _, p := range summarize(t, log.String()).Patterns {
		ranked = append(ranked, fmt.Sprint(p.Template, " ", p.Burst))
	}
	assert.Equal(t, []string{"lost the primary false", "reconnecting true", "disk at 80% false", "heartbeat false"}, ranked)
}

func TestALevelMayFollowTheProgramsName(t *testing.T) {
	summary := summarize(t, `Mar 14 09:30:05 web1 systemd[1]: Starting nginx.service
Mar 14 09:30:05 web1 nginx[812]: nginx: [emerg] unknown directive "servr"
Mar 14 09:30:05 web1 systemd[1]: Failed to start nginx.service
`)
	assert.Equal(t, `FATAL nginx: [emerg] unknown directive "servr" [2]`, outline(summary)[0])
}
