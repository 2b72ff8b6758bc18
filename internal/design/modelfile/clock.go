package modelfile

import (
	"context"
	"time"
)

type pointTimerKey struct{}

type pointTimer struct {
	timer *time.Timer
	limit time.Duration
}

// WithPointTimeout returns the context of one point, which ends once the point has taken longer than
// limit. The time in which a script loads does not count: the point that happens to need a new
// child would fail for it, and then so would the next, since a timeout kills the child.
func WithPointTimeout(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	t := &pointTimer{time.AfterFunc(limit, cancel), limit}
	return context.WithValue(ctx, pointTimerKey{}, t), func() {
		t.timer.Stop()
		cancel()
	}
}

// suspendPointTimer holds the point's clock, if it has one, and returns the function that starts it from 0.
func suspendPointTimer(ctx context.Context) (restart func()) {
	t, ok := ctx.Value(pointTimerKey{}).(*pointTimer)
	if !ok || !t.timer.Stop() {
		return func() {}
	}
	return func() { t.timer.Reset(t.limit) }
}
