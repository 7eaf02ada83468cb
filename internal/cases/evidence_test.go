package cases_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func gzipped(t *testing.T, content []byte) []byte {
	t.Helper()
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, err := w.Write(content)
	require.NoError(t, errors.Join(err, w.Close()))
	return out.Bytes()
}

func encoded(t *testing.T, as encoding.Encoding, content string) []byte {
	t.Helper()
	out, err := as.NewEncoder().Bytes([]byte(content))
	require.NoError(t, err)
	return out
}

func TestASmallLogsPatternsAreReadyAtOnce(t *testing.T) {
	tm := newTeam(t)
	id := open(tm.ann, "Outage")
	a := attach(tm.ann, id, `C:\logs\db.log`, dbLog)
	assert.JSONEq(t, `["db.log", "LOG", "READ", 8]`, a.Get("[name,kind,status,lineCount]").Raw)
	assert.JSONEq(t, `{"template": "sorry, too many clients already", "count": 2, "level": "FATAL", "lines": [4, 6], "isProblem": true,
		"hasStackTrace": false, "firstAt": "2026-03-02T09:15:11.312Z", "lastAt": "2026-03-02T09:15:14.871Z"}`, a.Get("patterns.nodes.0").Raw)
	assert.Equal(t, a.Get("id").Raw, attach(tm.ann, id, "db.log", dbLog).Get("id").Raw, "a repeat adds nothing")

	lines := tm.ann.Must(`query($id: ID!) { attachmentLines(id: $id, from: 8, limit: 5) { number text } }`, vars{"id": a.Get("id").String()})
	assert.JSONEq(t, `[{"number": 8, "text": "2026-03-02 09:16:00.000 UTC [90] STATEMENT:  select * from café_orders"}]`, lines.Raw)
}

func TestALogReadsTheSameHoweverItWasSaved(t *testing.T) {
	tm := newTeam(t)
	read := func(content []byte) string {
		id := open(tm.ann, "Outage")
		a := upload(tm.ann, id, "db.log", content).Must().Get("attachment")
		assert.Equal(t, content, tm.ann.HTTP(http.MethodGet, a.Get("file.downloadUrl").String(), nil).Body)
		return a.Get("[kind,lineCount,patterns]").Raw + tm.answer(tm.ann, id, "Why?").Get("[answer,citations]").Raw
	}
	want, crlf := read([]byte(dbLog)), strings.ReplaceAll(dbLog, "\n", "\r\n")
	for how, content := range map[string][]byte{
		"CRLF":                []byte(crlf),
		"no last line break":  []byte(strings.TrimSuffix(dbLog, "\n")),
		"byte-order mark":     []byte("\uFEFF" + dbLog),
		"UTF-16 with a mark":  encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), crlf),
		"UTF-16 with no mark": encoded(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), dbLog),
		"Windows-1252":        encoded(t, charmap.Windows1252, crlf),
		"NUL bytes":           []byte(strings.Repeat("\x00", 64) + strings.Replace(dbLog, "sorry", "\x00sorry", 1)),
		"colour codes":        []byte(strings.ReplaceAll(dbLog, "FATAL:", "\x1b[1;31mFATAL:\x1b[0m")),
		"gzip":                gzipped(t, []byte(dbLog)),
	} {
		assert.Equal(t, want, read(content), how)
	}
}

func TestFilesAreClassedAndBinariesStoredUnread(t *testing.T) {
	tm := newTeam(t)
	id := open(tm.ann, "Outage")
	for name, file := range map[string]struct{ content, want string }{
		"screen.png":  {"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\x00\x00\x01\x00\x00\x00\x01\x08\x06\x00\x00\x00\x1f\x15\xc4\x89", `["SCREENSHOT", "UNREAD", null, 0]`},
		"nginx.conf":  {"error_log /var/log/error.log;\nworker_processes 4;\n", `["CONFIGURATION", "READ", 2, 0]`},
		"runbook.md":  {"# When it fails\n", `["DOCUMENTATION", "READ", 1, 0]`},
		"crash.txt":   {"Traceback (most recent call last):\n  File \"a.py\", line 1, in <module>\nKeyError: 'id'\n", `["ERROR_REPORT", "READ", 3, 1]`},
		"events.json": {`{"time":"2026-03-02T09:00:00Z","level":"error","msg":"no route"}` + "\n" + `{"time":"2026-03-02T09:00:01Z","level":"error","msg":"no route"}`, `["LOG", "READ", 2, 1]`},
		"empty":       {"", `["OTHER", "READ", 0, 0]`},
	} {
		assert.JSONEq(t, file.want, attach(tm.ann, id, name, file.content).Get("[kind,status,lineCount,patterns.totalCount]").Raw, name)
	}
	stated := call(tm.ann, "attachment { kind }", `caseAttach(id: %q, name: "x", fileHash: %q, kind: ERROR_REPORT)`, id, tm.ann.PutFile([]byte("hello")))
	assert.Equal(t, "ERROR_REPORT", stated.Must().Get("attachment.kind").String())
	call(tm.ann, "", `caseAttach(id: %q)`, id).RequireUserError("INVALID")
}

func TestALargeLogIsReadByAJobBeforeTheNextAnswer(t *testing.T) {
	tm := newTeam(t)
	id := open(tm.ann, "Outage")
	events := tm.ann.Watch(watchCase, vars{"id": id})
	var log strings.Builder
	for n := range 5000 {
		fmt.Fprintf(&log, "2026-03-02 09:00:00 INFO served order %d\n", n)
	}
	log.WriteString("2026-03-02 09:00:01 ERROR payload refused: " + strings.Repeat("abcdefg ", 1<<17) + "\n")
	a := attach(tm.ann, id, "app.log", log.String())
	assert.Equal(t, "READING", a.Get("status").String())

	answer := tm.answer(tm.ann, id, "What failed?")
	assert.Equal(t, "[5001]", answer.Get("citations.#.line").Raw)
	assert.Less(t, len(answer.Get("answer").String()), 1000)
	assert.Equal(t, a.Get("id").String(), events.Until("case.attachment_read").Get("casePartId").String())

	read := node(tm.ann, a.Get("id").String(), "Attachment", attachmentFields+` more: patterns { nodes { lines(after: 4998) } }`)
	assert.JSONEq(t, `["READ", 5001, 5000, 2000, [4999, 5000]]`, read.Get("[status,lineCount,patterns.nodes.1.count,patterns.nodes.1.lines.#,more.nodes.1.lines]").Raw)
	tm.ann.Do(`{ cases { nodes { attachments { nodes { patterns { nodes { lines(limit: 2001) } } } } } } }`).RequireError("INVALID")
}

func TestAnAttachmentIsAtMost100MiB(t *testing.T) {
	tm := newTeam(t)
	id, content := open(tm.ann, "Outage"), make([]byte, 100<<20+1)
	refused := upload(tm.ann, id, "core", content).RequireUserError("LIMIT_EXCEEDED")
	assert.Contains(t, refused.Get("userErrors.0.message").String(), "100 MiB")
	assert.EqualValues(t, 1, upload(tm.ann, id, "core", content[1:]).Must().Get("case.attachmentCount").Int())
}

func TestRemovingAnAttachmentKeepsItsCitations(t *testing.T) {
	tm := newTeam(t)
	id := open(tm.ann, "Outage")
	a := attach(tm.ann, id, "db.log", dbLog)
	tm.answer(tm.ann, id, "Why?")
	c := change(tm.ann, `attachmentRemove(id: %q)`, a.Get("id").String()).Must().Get("case")
	assert.JSONEq(t, `[0, null, 4]`, c.Get("[attachmentCount,conversation.nodes.0.citations.0.attachment,conversation.nodes.0.citations.0.line]").Raw)
	tm.ann.HTTP(http.MethodGet, "/files/"+a.Get("file.hash").String(), nil).RequireStatus(http.StatusNotFound)
	assert.Equal(t, "NEEDS_MORE_DATA", tm.answer(tm.ann, id, "Why?").Get("kind").String())
}

func TestALevelInFullWidthLettersIsRecognised(t *testing.T) {
	tm := newTeam(t)
	id := open(tm.ann, "Outage")
	for _, line := range []string{
		`{"level": "ＥＲＲＯＲ", "msg": "ディスクがいっぱいです"}`,
		`level=ｅｒｒｏｒ msg="ディスクがいっぱいです"`,
		`2026-03-02 09:14:01 ＥＲＲＯＲ ディスクがいっぱいです`,
		`2026-03-02 09:14:01 ［ＥＲＲＯＲ］ ディスクがいっぱいです`,
		`2026-03-02 09:14:01 【ERROR】 ディスクがいっぱいです`,
	} {
		assert.Equal(t, []string{"ERROR"}, texts(attach(tm.ann, id, "app.log", line+"\n"+line+"\n"), "patterns.nodes.#.level"), line)
	}
}
