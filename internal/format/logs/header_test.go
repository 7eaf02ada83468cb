package logs_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/format/logs"
)

// messages are templates in which each wildcard becomes a number.
var messages = []string{
	"Accepted connection from peer <*>",
	"Flushed <*> rows to segment <*>",
	"cache warmed",
	"Lease renewed: <*> left",
	"snapshot <*> is complete",
	"Waiting for quorum",
	"worker started",
	"worker stopped",
	"Replica <*> caught up after <*> ms",
	"checking certificate chain",
}

// headers are formats in which {layout} is a time and the capitals are fields that vary.
var headers = map[string]string{
	"log4j":              "{2006-01-02 15:04:05,000} LEVEL [THREAD] com.shop.Part: ",
	"logback":            "{2006-01-02T15:04:05.000Z07:00} [THREAD] LEVEL com.shop.Part - ",
	"spring":             "{2006-01-02 15:04:05.000}  LEVEL PID --- [THREAD] c.s.Part      : ",
	"python":             "{2006-01-02 15:04:05,000} - PART - LEVEL - ",
	"syslog":             "{Jan _2 15:04:05} HOST PART[PID]: ",
	"syslog, no pid":     "{Jan _2 15:04:05} HOST PART: ",
	"syslog, long names": "{Jan _2 15:04:05} HOST PROGRAM[PID]: ",
	"syslog 5424":        "<34>1 {2006-01-02T15:04:05.000Z} HOST PART PID - - ",
	"klog":               "I{0102 15:04:05.000000}    PID PART.go:PID] ",
	"nginx":              "{2006/01/02 15:04:05} [LEVEL] PID#PID: ",
	"httpd":              "[{Mon Jan 02 15:04:05.000000 2006}] [PART:LEVEL] [pid PID:tid PID] ",
	"mysql":              "{2006-01-02T15:04:05.000000Z} PID [LEVEL] [MY-PID] [PART] ",
	"redis":              "PID:M {02 Jan 2006 15:04:05.000} * ",
	"bars":               "{2006-01-02 15:04:05.0000}|LEVEL|Part|",
	"bars, no level":     "{20060102-15:04:05.000}|PART|PID|",
	"tabs":               "{2006-01-02T15:04:05.000-0700}\tLEVEL\tPART\t",
	"table":              "LEVEL,{1/2/2006 3:04:05 PM},PART,PID,",
	"padded":             "{02.01.2006 15:04:05} LEVEL   PART        ",
	"one-letter level":   "{01-02 15:04:05.000}  PID  PID I PART: ",
	"compose":            "PART-1  | {2006-01-02 15:04:05} LEVEL ",
	"words first":        "HOST PART {2006-01-02 15:04:05} LEVEL ",
	"words before level": "{2006-01-02 15:04:05} HOST PART PART LEVEL ",
	"request context":    "PART.log {2006-01-02 15:04:05.000} PID LEVEL shop.PART [req-PID HOST - -] ",
	"bare source":        "LEVEL {2006-01-02 15:04:05,000} PART ",
	"no time":            "[LEVEL] [PART] ",
	"uptime":             "[  PID.000123] ",
}

func fillHeader(format string, at time.Time, random *rand.Rand) string {
	pick := func(words ...string) string { return words[random.IntN(len(words))] }
	if before, rest, ok := strings.Cut(format, "{"); ok {
		layout, after, _ := strings.Cut(rest, "}")
		format = before + at.Format(layout) + after
	}
	return strings.NewReplacer(
		"LEVEL", pick("INFO", "DEBUG"), "THREAD", pick("main", "pool-1-thread-2", "Signal Dispatcher"),
		"Part", pick("Cart", "Billing", "Mailer"), "PART", pick("cart", "billing", "mailer"),
		"PROGRAM", pick("cart", "billing", "mailer", "Print Spooler"),
		"HOST", pick("oak", "elm", "web-3"), "PID", fmt.Sprint(100+random.IntN(9000)),
	).Replace(format)
}

func fillMessage(template string, random *rand.Rand) string {
	for strings.Contains(template, logs.Wildcard) {
		template = strings.Replace(template, logs.Wildcard, fmt.Sprint(random.IntN(100_000)), 1)
	}
	return template
}

func TestHeadersAreDiscovered(t *testing.T) {
	start := time.Date(2025, time.March, 14, 9, 30, 0, 0, time.UTC)
	for title, format := range headers {
		t.Run(title, func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, 2))
			var log strings.Builder
			for i := range 300 {
				at := start.Add(time.Duration(i) * time.Minute)
				fmt.Fprintln(&log, fillHeader(format, at, random)+fillMessage(messages[i%len(messages)], random))
			}
			summary := summarize(t, log.String())
			var templates []string
			for _, p := range summary.Patterns {
				templates = append(templates, p.Template)
			}
			require.Equal(t, messages, templates)
			if strings.Contains(format, "{") {
				assert.Equal(t, start, summary.Patterns[0].First)
				assert.Equal(t, start.Add(290*time.Minute), summary.Patterns[0].Last)
			}
			if strings.Contains(format, "LEVEL") {
				assert.Equal(t, logs.LevelInfo, summary.Patterns[0].Level)
			}
		})
	}
}

func TestAFloodingMessageIsNotTakenForHeader(t *testing.T) {
	log := strings.Repeat("2025-03-14 09:30:00 ERROR connection failed: no route\n", 500)
	assert.Equal(t, "connection failed: no route", summarize(t, log).Patterns[0].Template)
}

func TestAFirstVerbIsNotTakenForHeader(t *testing.T) {
	var log strings.Builder
	for _, unit := range []string{"backup", "mail", "print", "search", "web"} {
		for _, verb := range []string{"Starting", "Started", "Stopping"} {
			fmt.Fprintln(&log, "2025-03-14 09:30:00 INFO", verb, unit, "service now")
		}
	}
	assert.Equal(t, []string{
		"INFO Starting <*> service now [1 4 7 10 13]",
		"INFO Started <*> service now [2 5 8 11 14]",
		"INFO Stopping <*> service now [3 6 9 12 15]",
	}, outline(summarize(t, log.String())))
}

func TestLinesOfAnotherProgramKeepTheirWords(t *testing.T) {
	const header = "Mar 14 09:30:00 oak cron[7]: "
	log := header + strings.Join(messages, "\n"+header) +
		"\ncannot allocate memory for the heap\n2025-03-14 09:31:00 ERROR disk is gone\n"
	patterns := summarize(t, log).Patterns
	require.Len(t, patterns, len(messages)+2)
	assert.Equal(t, "disk is gone", patterns[0].Template)
	assert.Equal(t, "cannot allocate memory for the heap", patterns[1].Template)
}

func TestTimes(t *testing.T) {
	for stamps, want := range map[string]string{
		"2025-03-14T09:30:00.25+02:00":            "2025-03-14T07:30:00.25Z",
		"2025-03-14 09:30:00 CET":                 "2025-03-14T08:30:00Z",
		"[14/Mar/2025:09:30:00 -0700]":            "2025-03-14T16:30:00Z",
		"Mar 14, 2025 12:30:00 AM":                "2025-03-14T00:30:00Z",
		"14-Mar-2025 09:30:00.123":                "2025-03-14T09:30:00.123Z",
		"250314 093000":                           "2025-03-14T09:30:00Z",
		"1741944600.5":                            "2025-03-14T09:30:00.5Z",
		"1741944600123":                           "2025-03-14T09:30:00.123Z",
		"Dec 31 23:59:00;Jan  1 00:01:00":         "2024-12-31T23:59:00Z",
		"03/04/2025 09:30:00":                     "2025-03-04T09:30:00Z",
		"03.04.2025 09:30:00":                     "2025-04-03T09:30:00Z",
		"03/04/2025 09:30:00;04/04/2025 09:30:00": "2025-04-03T09:30:00Z",
		"03/04/2025 09:30:00;13/04/2025 09:30:00": "2025-04-03T09:30:00Z",
		"2025-02-30 09:30:00":                     "0001-01-01T00:00:00Z",
		"09:30:00":                                "0001-01-01T00:00:00Z",
	} {
		patterns := summarize(t, strings.ReplaceAll(stamps+";", ";", " service is up\n")).Patterns
		require.Len(t, patterns, 1, stamps)
		assert.Equal(t, "service is up", patterns[0].Template, stamps)
		assert.Equal(t, want, patterns[0].First.Format(time.RFC3339Nano), stamps)
	}
}
