package graph_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/format/fcstd/fcstdtest"
)

func zipped(document string) []byte {
	return fcstdtest.Zip(fcstdtest.Entry{Name: "Document.xml", Content: []byte(document)})
}

func gzipped(t *testing.T, content []byte) []byte {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := w.Write(content)
	require.NoError(t, err)
	require.NoError(t, w.Close())
	return packed.Bytes()
}

func zipOfManyEntries(t *testing.T) []byte {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for range 9_000 {
		_, err := w.CreateRaw(&zip.FileHeader{Name: strings.Repeat("a", 1_000)})
		require.NoError(t, err)
	}
	require.NoError(t, w.Close())
	return packed.Bytes()
}

func TestFilesThatWouldExplodeAreRefused(t *testing.T) {
	alice := apptest.Start(t).SignUp("Alice")
	alice.Must(`mutation { itemCreate(input: {partNumber: "P", path: "p.FCStd"}) { userErrors { message } } }`)
	tenant := alice.Must(`mutation { tenantCreate(name: "T") { tenant { id } } }`).Get("tenant.id").String()
	const push, tree = `checkpointPush(input: {partNumber: "P", context: MANUAL, file: $f})`, `treeImport(file: $f)`
	reports := `jobReportsImport(tenantId: "` + tenant + `", file: $f)`
	laughs := times(9, `<!ENTITY e^ "`+strings.Repeat("&e#;", 10)+`">`)
	for name, c := range map[string]struct {
		mutation string
		file     []byte
		says     string
	}{
		"one huge XML value": {push, zipped(`<Document a="` + strings.Repeat("a", 20*mebibyte)), "one value is over 8 MiB"},
		"deep XML":           {push, zipped("<Document>" + strings.Repeat("<a>", mebibyte)), "nested over 200 deep"},
		"XML attributes":     {push, zipped("<Document " + strings.Repeat(`a="" `, mebibyte) + ">"), "attributes"},
		"XML entities":       {push, zipped(`<!DOCTYPE d [<!ENTITY e0 "a">` + laughs + `]><Document a="&e9;"/>`), "entity"},
		"zip entries":        {push, zipOfManyEntries(t), "list of entries"},
		"YAML aliases":       {tree, []byte("a0: &a0 [a]\n" + times(30, "a^: &a^ [*a#, *a#, *a#]\n")), "aliases"},
		"YAML merges":        {tree, []byte("a0: &a0 {a: b}\n" + times(30, "a^: &a^ {<<: [*a#, *a#, *a#]}\n")), "aliases"},
		"YAML in itself":     {tree, []byte("nodes: &a [*a]\n"), "aliases"},
		"deep YAML":          {tree, []byte(strings.Repeat("- ", 200_000) + "a"), "depth"},
		"deep JSON":          {tree, []byte(nested(200_000, "[", "", "]")), "depth"},
		"many JSON values":   {tree, []byte("[" + strings.Repeat("0,", mebibyte) + "0]"), "far more values"},
		"a large tree":       {tree, bytes.Repeat([]byte("a"), 4*mebibyte+1), "4 MiB"},
		"deep reports":       {reports, []byte(nested(200_000, "[", "", "]")), "depth"},
		"many columns":       {reports, []byte(strings.Repeat("a,", mebibyte)), "longer than 64 KiB"},
		"packed reports":     {reports, gzipped(t, make([]byte, 8*mebibyte)), "text"},
	} {
		var got *apptest.Response
		query := "mutation($f: Upload!) { " + c.mutation + " { userErrors { code message } } }"
		size := allocated(func() { got = alice.Upload(query, vars{"f": nil}, "variables.f", "file", c.file) })
		assert.Less(t, size, 128*mebibyte, name)
		assert.Contains(t, []string{"INVALID", "LIMIT_EXCEEDED"}, got.UserErrorCode(), "%s: %.300s", name, got.Body)
		assert.Contains(t, got.Field().Get("userErrors.0.message").String(), c.says, name)
	}
}

func TestAPackedLogIsNeverUnpackedIntoMemory(t *testing.T) {
	alice := apptest.Start(t).SignUp("Alice")
	// Gzip files may be joined. This is one line of 128 MiB, packed twice into under 1 KiB.
	bomb := gzipped(t, bytes.Repeat(gzipped(t, bytes.Repeat([]byte("a"), mebibyte)), 128))
	size := allocated(func() {
		created := alice.Upload(`mutation($f: Upload!) { caseCreate(input: {files: [$f]}) { case { id } userErrors { message } } }`,
			vars{"f": nil}, "variables.f", "a.log.gz", bomb).Must()
		apptest.Eventually(t, "it is read", func() bool {
			return alice.Must(`query($id: ID!) { case(id: $id) { attachments { nodes { lineCount } } } }`,
				vars{"id": created.Get("case.id").String()}).Get("attachments.nodes.0.lineCount").Int() == 1
		})
	})
	assert.Less(t, size, 64*mebibyte)
}
