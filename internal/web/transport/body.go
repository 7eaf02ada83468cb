package transport

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"time"

	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// These limits are listed in docs/limits.md.
const (
	// A larger request needs a token, and one of its user's turns.
	smallRequestBytes = 256 << 10
	// BodyWindow is the time in which a body must move by bodyBytesPerWindow, or end.
	BodyWindow         = 30 * time.Second
	bodyBytesPerWindow = 16 << 10
	// answerWindow is longer, as net/http waits for the rest of an unread body before it sends a refusal.
	answerWindow = BodyWindow + 10*time.Second
)

var (
	errRequestTooLarge = fault.New(fault.CodeLimitExceeded,
		"The request is larger than %d MiB. Send a file to /files/{sha256} instead, or send lists in batches.", maxRequestBytes>>20)
	errAnonymousTooLarge = fault.New(fault.CodeLimitExceeded,
		"A request without a token can have at most %d KiB. Sign in first.", smallRequestBytes>>10)
)

// holdings are what a request keeps until it has been served.
type holdings struct {
	files   []io.Closer
	endTurn func()
}

func (held *holdings) release() {
	for _, file := range held.files {
		_ = file.Close() // Never fails.
	}
	if held.endTurn != nil {
		held.endTurn()
	}
	*held = holdings{}
}

// readText reads a part of a request into memory. The rest of a large one stays in the network until its turn.
func (h *Handler) readText(ctx context.Context, body io.Reader, held *holdings) ([]byte, error) {
	text, err := io.ReadAll(io.LimitReader(body, smallRequestBytes+1))
	if err != nil || len(text) <= smallRequestBytes {
		return text, err
	}
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if errors.Is(err, viewer.ErrSignInRequired) {
		err = errAnonymousTooLarge
	}
	if err == nil && held.endTurn == nil {
		held.endTurn, err = h.callers.Limiter.AwaitTurn(ctx, v.UserID)
	}
	if err != nil {
		_, _ = io.CopyN(io.Discard, body, maxRequestBytes) // Many clients read no answer until they have sent all.
		return nil, err
	}
	text, err = io.ReadAll(io.LimitReader(io.MultiReader(bytes.NewReader(text), body), maxRequestBytes+1))
	if err == nil && len(text) > maxRequestBytes {
		err = errRequestTooLarge
	}
	return text, err
}

// SteadyBody returns a request's body, which fails if it stalls or trickles. It sets no limit on the whole.
func SteadyBody(w http.ResponseWriter, r *http.Request) io.Reader {
	return &steadyBody{body: r.Body, control: http.NewResponseController(w)}
}

type steadyBody struct {
	body    io.Reader
	control *http.ResponseController
	owed    int
}

func (b *steadyBody) Read(p []byte) (int, error) {
	if b.owed <= 0 {
		b.owed = bodyBytesPerWindow
		_ = b.control.SetReadDeadline(time.Now().Add(BodyWindow)) // Not every connection has deadlines.
	}
	n, err := b.body.Read(p)
	b.owed -= n
	switch {
	case err == nil:
		return n, nil
	case errors.Is(err, io.EOF):
		// Left in place, the deadline would cancel a request that runs or streams for longer.
		_ = b.control.SetReadDeadline(time.Time{})
		return n, io.EOF
	default:
		return n, fault.Invalid("", "The request's body broke off or came too slowly. Send it again.")
	}
}

// writeSteadily gives up on a reader that stalls or trickles, who would keep the answer in memory for ever.
func writeSteadily(w http.ResponseWriter, body []byte) {
	control := http.NewResponseController(w)
	for len(body) > 0 {
		_ = control.SetWriteDeadline(time.Now().Add(answerWindow)) // Not every connection has deadlines. The server lifts it afterwards.
		n, err := w.Write(body[:min(len(body), smallRequestBytes)])
		if err != nil {
			return // The client has gone.
		}
		body = body[n:]
	}
}

// discardBody reads on for a while, as many clients miss an answer that comes while they are still sending.
func discardBody(w http.ResponseWriter, r *http.Request) {
	const discardWindow = 10 * time.Second
	if http.NewResponseController(w).SetReadDeadline(time.Now().Add(discardWindow)) == nil {
		_, _ = io.Copy(io.Discard, r.Body) // The answer is the same if it breaks off.
	}
}
