package caller

import (
	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/time/rate"

	"github.com/lockstep/lockstep/internal/platform/fault"
)

const trackedCallers = 50_000

// Limiter bounds each caller's requests a second on this node. A nil one allows all.
type Limiter struct {
	perSecond float64
	buckets   *lru.Cache[string, *rate.Limiter]
}

// NewLimiter returns a limiter that allows a burst of two seconds' worth, or nil for a rate of 0.
func NewLimiter(perSecond float64) *Limiter {
	if perSecond == 0 {
		return nil
	}
	buckets, _ := lru.New[string, *rate.Limiter](trackedCallers) // Fails only for a size below 1.
	return &Limiter{perSecond: perSecond, buckets: buckets}
}

// Allow counts one request by a user ID or an address.
func (l *Limiter) Allow(key string) error {
	if l == nil {
		return nil
	}
	bucket, ok := l.buckets.Get(key)
	if !ok {
		bucket = rate.NewLimiter(rate.Limit(l.perSecond), max(1, int(2*l.perSecond)))
		if raced, ok, _ := l.buckets.PeekOrAdd(key, bucket); ok {
			bucket = raced
		}
	}
	if !bucket.Allow() {
		return fault.New(fault.CodeRateLimited, "Too many requests: the limit is %g a second. Wait, and try again.", l.perSecond)
	}
	return nil
}
