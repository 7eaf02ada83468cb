package posture_test

import (
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/triage/posture"
)

func FuzzSchedule(f *testing.F) {
	for _, seed := range []string{"0 22 * * 1-5", "*/15 2 29 feb ?", "@daily", "@every 1h30m", "TZ=UTC"} {
		f.Add(seed, uint32(1_540_000_000))
	}
	// Its clocks have skipped midnight.
	zone, err := time.LoadLocation("America/Sao_Paulo")
	require.NoError(f, err)
	f.Fuzz(func(t *testing.T, expression string, seconds uint32) {
		if schedule, err := posture.ParseSchedule(expression, zone, time.Hour); err == nil {
			lastRun := time.Unix(int64(seconds), 0)
			require.True(t, schedule.NextRun(lastRun).After(lastRun))
		}
	})
}
