package viewer

import "context"

// Request describes where a call came from.
type Request struct {
	// ID ties an INTERNAL error to its log line.
	ID        string
	Address   string
	UserAgent string
}

type requestKey struct{}

// WithRequest attaches the call's origin.
func WithRequest(ctx context.Context, r Request) context.Context {
	return context.WithValue(ctx, requestKey{}, r)
}

// RequestOf returns the call's origin, which is zero for background work.
func RequestOf(ctx context.Context) Request {
	r, _ := ctx.Value(requestKey{}).(Request)
	return r
}
