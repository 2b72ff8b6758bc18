package modelfile

import (
	"context"
	"time"
)

type clockKey struct{}

type clock struct {
	timer *time.Timer
	limit time.Duration
}

// WithPointTimeout returns the context of one point, which ends once the point has taken longer than
// limit. The time in which a script loads does not count: the point that happens to need a new
// child would fail for it, and then so would the next, since a timeout kills the child.
func WithPointTimeout(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	c := &clock{time.AfterFunc(limit, cancel), limit}
	return context.WithValue(ctx, clockKey{}, c), func() {
		c.timer.Stop()
		cancel()
	}
}

// stopClock holds the point's clock, if it has one, and returns the function that starts it from 0.
func stopClock(ctx context.Context) (restart func()) {
	c, ok := ctx.Value(clockKey{}).(*clock)
	if !ok || !c.timer.Stop() {
		return func() {}
	}
	return func() { c.timer.Reset(c.limit) }
}
