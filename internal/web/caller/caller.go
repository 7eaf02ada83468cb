// Package caller works out who is behind a request, and whether to serve them now.
package caller

import (
	"context"
	"net/http"
	"strings"

	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/id"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// Authenticator returns whose token it is given.
type Authenticator func(ctx context.Context, token string) (viewer.Viewer, error)

// Callers identifies callers and limits their rate.
type Callers struct {
	Authenticate Authenticator
	Limiter      *Limiter
	Proxies      Proxies
}

// Token returns the token in a request's headers, or "".
func Token(r *http.Request) string {
	if token := Bearer(r.Header.Get("Authorization")); token != "" {
		return token
	}
	return strings.TrimSpace(r.Header.Get("X-Session-ID"))
}

// Bearer returns the token in an Authorization value, or "".
func Bearer(authorization string) string {
	scheme, token, _ := strings.Cut(strings.TrimSpace(authorization), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return strings.TrimSpace(token)
}

// Describe gives each request an ID, and notes where it came from.
func (c *Callers) Describe(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		request := viewer.Request{ID: id.New("req"), Address: c.Proxies.Address(r), UserAgent: strings.ToValidUTF8(r.UserAgent(), "?")}
		w.Header().Set("X-Request-ID", request.ID)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		next.ServeHTTP(w, r.WithContext(viewer.WithRequest(r.Context(), request)))
	})
}

// Admit returns the context in which to serve a token's request. A missing or
// refused token is no error here: what needs a viewer fails later.
func (c *Callers) Admit(ctx context.Context, token string) (context.Context, error) {
	key := viewer.RequestOf(ctx).Address
	if token != "" {
		switch v, err := c.Authenticate(ctx, token); {
		case err == nil:
			ctx, key = viewer.With(ctx, v), v.UserID
		case fault.Is(err, fault.CodeUnauthenticated):
			ctx = viewer.WithFailure(ctx, err)
		default:
			return ctx, err
		}
	}
	return ctx, c.Limiter.Allow(key)
}
