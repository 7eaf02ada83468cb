package viewer

import (
	"context"
	"sync/atomic"
)

type becomingKey struct{}

// becoming is a context whose viewer can be replaced once it is in use.
type becoming struct {
	context.Context
	signedIn atomic.Pointer[context.Context]
}

// AllowBecoming returns a context that Become can change. One serves a root field.
func AllowBecoming(ctx context.Context) context.Context { return &becoming{Context: ctx} }

// Become makes v the viewer for the rest of the root field, so that the answer
// to a sign-in is read as the user who signed in.
func Become(ctx context.Context, v Viewer) {
	if b, ok := ctx.Value(becomingKey{}).(*becoming); ok {
		b.signedIn.Store(new(With(b.Context, v)))
	}
}

func (b *becoming) Value(key any) any {
	if key == (becomingKey{}) {
		return b
	}
	if signedIn := b.signedIn.Load(); signedIn != nil {
		return (*signedIn).Value(key)
	}
	return b.Context.Value(key)
}
