package assist_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep/lockstep/internal/cases/assist"
)

// busyLog has 300 ordinary lines, with others put in at the given numbers.
func busyLog(special map[int]string) string {
	var b strings.Builder
	for n := 1; n <= 300; n++ {
		line, ok := special[n]
		if !ok {
			line = fmt.Sprintf("INFO served order for 10.0.0.%d in %d ms", n%250, n)
		}
		if !strings.HasPrefix(line, "\t") && !strings.HasPrefix(line, "Caused") {
			line = fmt.Sprintf("2026-03-02 10:%02d:%02d %s", n/60, n%60, line)
		}
		b.WriteString(line + "\n")
	}
	return b.String()
}

func citedLines(a assist.Answer) (lines []int) {
	for _, c := range a.Citations {
		lines = append(lines, c.Line)
	}
	return lines
}

func TestRulesAnswerPointsAtTheRightLines(t *testing.T) {
	log := busyLog(map[int]string{
		40: "ERROR mail relay refused the message", 41: "ERROR mail relay refused the message",
		120: "WARN disk is nearly full",
		200: "ERROR payment gateway gave up", 201: "\tat shop.Pay.charge(Pay.java:12)",
		202: "Caused by: java.net.SocketTimeoutException: Read timed out", 203: "\tat shop.Http.read(Http.java:7)",
		250: "INFO nightly export finished",
	})
	for question, want := range map[string][]int{
		"What is wrong?":                     {200, 202, 40, 120},
		"Why is mail not arriving?":          {40, 200, 202, 120},
		"What happened to 10.0.0.17?":        {17, 267, 200, 202, 40, 120},
		"What does line 120 mean?":           {120, 200, 202, 40},
		"Has the nightly export finished?":   {200, 202, 40, 120, 250},
		"Are orders slow for the Paris shop": {200, 202, 40, 120},
	} {
		a := assist.RulesAnswer(brief(t, question, "app.log", log), assist.Turn{Question: question})
		assert.Equal(t, assist.KindAnswer, a.Kind, question)
		assert.Equal(t, want, citedLines(a), question)
		assert.Empty(t, a.FixTitle)
	}
}

func TestRulesAnswerShowsWhyAServerDidNotStart(t *testing.T) {
	const question = "Why won't it start?"
	for log, want := range map[string][]int{
		// The cause is at a low level, and older errors outnumber it.
		`2026-03-02 09:00:00.000 UTC [7] LOG:  starting PostgreSQL 15.4
2026-03-02 09:10:00.000 UTC [8] FATAL:  sorry, too many clients already
2026-03-02 09:10:01.000 UTC [9] FATAL:  sorry, too many clients already
2026-03-02 09:20:00.000 UTC [7] LOG:  database system is shut down
2026-03-02 09:20:05.000 UTC [11] LOG:  invalid value for parameter "shared_buffers": "lots"
2026-03-02 09:20:05.000 UTC [11] FATAL:  configuration file "/etc/postgresql.conf" contains errors
`: {6, 5, 2},
		// The cause is in lines that name no failure.
		`41:M 02 Mar 2026 09:00:00.000 # Redis is now ready to exit, bye bye...

*** FATAL CONFIG FILE ERROR (Redis 7.0.15) ***
Reading the configuration file, at line 3
>>> 'maxmemory "lots"'
argument must be a memory value
43:C 02 Mar 2026 09:05:00.000 # Configuration loaded
`: {3, 4, 5, 6},
	} {
		assert.Equal(t, want, citedLines(assist.RulesAnswer(brief(t, question, "server.log", log), assist.Turn{Question: question})))
	}
}

func TestRulesAnswerAdmitsWhenNothingStandsOut(t *testing.T) {
	a := assist.RulesAnswer(brief(t, "Why?", "app.log", busyLog(nil)), assist.Turn{Question: "Why?"})
	assert.Equal(t, assist.KindNeedsMoreData, a.Kind)
	assert.Contains(t, a.Text, "No error, warning or burst was found in 300 lines of 1 file.")
	assert.Empty(t, a.Citations)
}

func TestRulesAnswerFindsASetting(t *testing.T) {
	const question = "What is max_connections set to?"
	b := brief(t, question, "postgresql.conf", "port = 5432\nmax_connections = 5\n")
	assert.Equal(t, []int{2}, citedLines(assist.RulesAnswer(b, assist.Turn{Question: question})))
}

func TestQuotedLinesAreRedactedAndCanBeLeftOut(t *testing.T) {
	b := brief(t, "Why?", "app.log", busyLog(map[int]string{9: "ERROR vault said no to password=hunter2"}))
	a := assist.RulesAnswer(b, assist.Turn{Question: "Why?"})
	assert.Contains(t, a.Text, "vault said no to password=[REDACTED]")
	assert.NotContains(t, assist.WithoutQuotes(a.Text+"\n"+a.Summary), "vault")
}
