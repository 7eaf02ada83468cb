package otlp

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/net/http/httpguts"
)

// Headers that HTTP cannot carry have to stop the start, or every trace would be dropped.
func FuzzHeaders(f *testing.F) {
	for _, seed := range []string{"a=b, Authorization=Basic%20eA==,", "a", "=b", "a b=c", "a=%0A", "a=%", "a=b, "} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		t.Setenv(tracesPrefix+"HEADERS", strings.ReplaceAll(text, "\x00", ""))
		header, err := readHeader()
		if err != nil {
			require.ErrorContains(t, err, "HEADERS must be")
		}
		for name, values := range header {
			require.True(t, httpguts.ValidHeaderFieldName(name) && httpguts.ValidHeaderFieldValue(values[0]), "%q: %q", name, values)
		}
	})
}
