package web

import (
	"context"
	"io"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/lockstep/lockstep/internal/platform"
	"github.com/lockstep/lockstep/internal/platform/outage"
)

const probeTimeout = 2 * time.Second

func answerOK(w http.ResponseWriter, _ *http.Request) {
	_, _ = io.WriteString(w, "ok\n") // The client has gone.
}

// readiness says whether this node can serve reads and writes. It leaves out Redis, without which all still works.
type readiness struct {
	platform  *platform.Platform
	withdrawn atomic.Bool
}

func (n *readiness) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Cache-Control", "no-store")
	if n.withdrawn.Load() {
		http.Error(w, "not ready: The server is shutting down.", http.StatusServiceUnavailable)
		return
	}
	ctx, cancel := context.WithTimeout(r.Context(), probeTimeout)
	defer cancel()
	err := n.platform.DB.Ping(ctx)
	if err == nil {
		err = n.platform.Files.CheckRoom()
	}
	if err == nil {
		answerOK(w, r)
		return
	}
	n.platform.Logger.WarnContext(ctx, "not ready", "error", err)
	reason := "The server can't write to its data folder."
	if cause := outage.Explain(err); cause != nil {
		reason = cause.Message
	}
	http.Error(w, "not ready: "+reason, http.StatusServiceUnavailable)
}
