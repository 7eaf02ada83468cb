package caller

import (
	"context"
	"net/netip"
	"strings"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/time/rate"

	"github.com/lockstep/lockstep/internal/platform/fault"
)

const (
	trackedCallers = 50_000
	// turnsPerCaller is how many large requests of one caller are in memory at once.
	turnsPerCaller = 2
	turnPatience   = 20 * time.Second
)

// Limiter bounds what each caller asks of this node. A nil one allows all.
type Limiter struct {
	perSecond float64
	callers   *lru.Cache[string, *allowance]
}

type allowance struct {
	requests *rate.Limiter
	turns    chan struct{}
}

// NewLimiter returns a limiter that allows a burst of two seconds' worth, or nil for a rate of 0.
func NewLimiter(perSecond float64) *Limiter {
	if perSecond == 0 {
		return nil
	}
	callers, _ := lru.New[string, *allowance](trackedCallers) // Fails only for a size below 1.
	return &Limiter{perSecond: perSecond, callers: callers}
}

// Allow counts one request by a user ID or an address.
func (l *Limiter) Allow(key string) error {
	if l != nil && !l.allowanceOf(key).requests.Allow() {
		return fault.New(fault.CodeRateLimited, "Too many requests: the limit is %g a second. Wait, and try again.", l.perSecond)
	}
	return nil
}

// AwaitTurn waits until a user may have one more large request served. Call end once it has been.
func (l *Limiter) AwaitTurn(ctx context.Context, userID string) (end func(), err error) {
	if l == nil {
		return func() {}, nil
	}
	turns := l.allowanceOf(userID).turns
	select {
	case turns <- struct{}{}:
		return func() { <-turns }, nil
	case <-time.After(turnPatience):
		return nil, fault.New(fault.CodeRateLimited, "Too many large requests: %d of yours are served at a time. Wait, and try again.", turnsPerCaller)
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (l *Limiter) allowanceOf(key string) *allowance {
	// One subscriber has a whole /64, and could send each request from a new address.
	if strings.Contains(key, ":") {
		if address, err := netip.ParseAddr(key); err == nil {
			key = netip.PrefixFrom(address, 64).Masked().String()
		}
	}
	if known, ok := l.callers.Get(key); ok {
		return known
	}
	fresh := &allowance{
		requests: rate.NewLimiter(rate.Limit(l.perSecond), max(1, int(2*l.perSecond))),
		turns:    make(chan struct{}, turnsPerCaller),
	}
	if raced, ok, _ := l.callers.PeekOrAdd(key, fresh); ok {
		return raced
	}
	return fresh
}
