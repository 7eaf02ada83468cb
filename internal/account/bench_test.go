package account_test

import (
	"testing"
	"time"

	"github.com/lockstep/lockstep/internal/apptest"
)

// BenchmarkRevocation measures from sending loginsRevoke to one node until a socket on another has closed.
func BenchmarkRevocation(b *testing.B) {
	server := apptest.Start(b)
	owner := server.SignUp("Olive")
	bob := owner.Invite("Bob", "EDITOR").On(server.Node())
	var worst time.Duration
	for b.Loop() {
		b.StopTimer()
		bob.SignInAgain()
		stream := bob.Watch(laterEvents)
		b.StartTimer()

		started := time.Now()
		owner.Must(revokeAll, vars{"scope": "OTHERS"})
		stream.RequireClosed(4403)
		worst = max(worst, time.Since(started))
	}
	b.ReportMetric(float64(worst.Milliseconds()), "worst-ms")
}
