package cli

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestOnlyALongTransferShowsProgress(t *testing.T) {
	for redraw, want := range map[bool]string{
		false: "axis: 60%, 6.0 kB of 10 kB, 1.0 kB/s\n",
		true:  "\raxis: 60%, 6.0 kB of 10 kB, 1.0 kB/s\r" + strings.Repeat(" ", 36) + "\r",
	} {
		var out strings.Builder
		now := time.Now()
		m := newMeter(&out, redraw, "axis", 4000, 10_000, func() time.Time { return now })
		_, err := m.Write(make([]byte, 1000))
		require.NoError(t, err)
		assert.Empty(t, out.String())

		now = now.Add(2 * time.Second)
		_, err = m.Write(make([]byte, 1000))
		require.NoError(t, err)
		require.NoError(t, m.Close())
		assert.Equal(t, want, out.String())
	}
}
