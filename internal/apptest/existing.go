package apptest

import (
	"testing"
	"time"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/platform/clock"
)

// StartOn runs a server on stores that may hold data already, with its clock set to a time.
func StartOn(t testing.TB, config app.Config, now time.Time) *Server {
	t.Helper()
	set := &clock.Clock{}
	set.Jump(time.Until(now))
	return start(t, config, set)
}
