package merge_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/format/fcstd/diff"
	"github.com/lockstep/lockstep/internal/format/fcstd/fcstdtest"
	"github.com/lockstep/lockstep/internal/format/fcstd/merge"
)

var bracket = fcstdtest.New("bracket").
	AddBody("Body").AddPad("Body", "Sketch", "Pad", 10).AddPad("Body", "Sketch001", "Pad001", 20).
	AddBody("Body001").AddPad("Body001", "Sketch002", "Pad002", 30)

type file interface{ Bytes() []byte }

// raw is a finished file, which tests alter as text.
type raw []byte

func (r raw) Bytes() []byte { return r }

func entries(t *testing.T, f file) []fcstdtest.Entry {
	t.Helper()
	archive, err := zip.NewReader(bytes.NewReader(f.Bytes()), int64(len(f.Bytes())))
	require.NoError(t, err)
	var list []fcstdtest.Entry
	for _, entry := range archive.File {
		r, err := entry.Open()
		require.NoError(t, err)
		content, err := io.ReadAll(r)
		require.NoError(t, err)
		list = append(list, fcstdtest.Entry{Name: entry.Name, Content: content})
	}
	return list
}

func document(t *testing.T, f file) string { return string(entries(t, f)[0].Content) }

// replace changes the first match in Document.xml, and appends entries.
func replace(t *testing.T, f file, old, replacement string, more ...fcstdtest.Entry) raw {
	t.Helper()
	list := entries(t, f)
	require.Contains(t, string(list[0].Content), old)
	list[0].Content = []byte(strings.Replace(string(list[0].Content), old, replacement, 1))
	return fcstdtest.Zip(append(list, more...)...)
}

func tryMerge(base, ours, theirs []byte) ([]byte, *merge.Result, error) {
	result, err := merge.Merge(bytes.NewReader(base), bytes.NewReader(ours), bytes.NewReader(theirs))
	if err != nil {
		return nil, nil, err
	}
	var out bytes.Buffer
	err = result.Write(&out)
	return out.Bytes(), result, err
}

func mergeFiles(t *testing.T, base, ours, theirs file) (raw, *merge.Result) {
	t.Helper()
	merged, result, err := tryMerge(base.Bytes(), ours.Bytes(), theirs.Bytes())
	require.NoError(t, err)
	return merged, result
}

func mustMerge(t *testing.T, base, ours, theirs file) raw {
	t.Helper()
	merged, _ := mergeFiles(t, base, ours, theirs)
	return merged
}

func assertSame(t *testing.T, want, got file) {
	t.Helper()
	changes, err := diff.Compare(bytes.NewReader(want.Bytes()), bytes.NewReader(got.Bytes()))
	require.NoError(t, err)
	assert.Empty(t, changes)
}

// assertRefused requires the refusal whichever side comes first.
func assertRefused(t *testing.T, base, a, b file, reason merge.Reason, text string) {
	t.Helper()
	for _, sides := range [][2]file{{a, b}, {b, a}} {
		_, _, err := tryMerge(base.Bytes(), sides[0].Bytes(), sides[1].Bytes())
		var refusal *merge.ConflictError
		if assert.ErrorAs(t, err, &refusal, text) {
			assert.Equal(t, reason, refusal.Conflicts[0].Reason, refusal.Error())
			assert.Contains(t, refusal.Error(), text)
		}
	}
}

// with gives an object one more property.
func with(t *testing.T, f file, object, property, value string, more ...fcstdtest.Entry) raw {
	t.Helper()
	start := regexp.MustCompile(`<Object name="` + object + `">\n<Properties [^>]*>`).FindString(document(t, f))
	require.NotEmpty(t, start)
	kind := "App::Property"
	if property == "Shape" {
		kind = "Part::PropertyPartShape"
	}
	return replace(t, f, start, fmt.Sprintf(`%s<Property name="%s" type="%s">%s</Property>`, start, property, kind, value), more...)
}

func entry(name, content string) fcstdtest.Entry {
	return fcstdtest.Entry{Name: name, Content: []byte(content)}
}
