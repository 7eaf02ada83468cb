// Package clock tells the time in a way that tests can move.
package clock

import (
	"sync/atomic"
	"time"
)

// Clock is the real time plus any jumps. The zero value is the real time.
type Clock struct {
	offset atomic.Int64
}

// Now returns the time in UTC, at the precision that both databases keep.
func (c *Clock) Now() time.Time {
	return time.Now().Add(time.Duration(c.offset.Load())).UTC().Truncate(time.Microsecond)
}

// Jump moves the clock on by d.
func (c *Clock) Jump(d time.Duration) { c.offset.Add(int64(d)) }
