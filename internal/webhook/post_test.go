package webhook

import (
	"testing"
	"time"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
)

func FuzzReceiversText(f *testing.F) {
	for _, seed := range []string{"120", "-1", "4294967295", "Fri, 31 Dec 9999 23:59:59 GMT", "a\x00\xff"} {
		f.Add(seed)
	}
	now := time.Date(2030, time.January, 1, 9, 0, 0, 0, time.UTC)
	f.Fuzz(func(t *testing.T, text string) {
		require.WithinRange(t, now.Add(parseRetryAfter(text, now)), now, now.Add(time.Hour))
		require.True(t, utf8.ValidString(storable(text)))
		require.NotContains(t, storable(text), "\x00")
	})
}
