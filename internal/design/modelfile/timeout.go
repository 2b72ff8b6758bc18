package modelfile

import (
	"context"
	"time"
)

// pointTimerKey is the key under which a point's context holds its *pointTimer.
type pointTimerKey struct{}

// pointTimer cancels a point's context after limit. Unlike a context's deadline, it can be stopped and restarted.
type pointTimer struct {
	timer *time.Timer
	limit time.Duration
}

// WithPointTimeout returns a context for one point, which is cancelled once the point has taken longer than limit.
//
// The time that a script takes to load does not count. Otherwise a point could time out only because it needed a new
// child, and since a timeout kills the child, the next point would need a new one and time out too.
func WithPointTimeout(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	t := &pointTimer{time.AfterFunc(limit, cancel), limit}
	return context.WithValue(ctx, pointTimerKey{}, t), func() {
		t.timer.Stop()
		cancel()
	}
}

// suspendPointTimer stops the timer of [WithPointTimeout], if ctx has one that is still running. It returns a function
// that restarts the timer with its full limit.
func suspendPointTimer(ctx context.Context) (restart func()) {
	t, ok := ctx.Value(pointTimerKey{}).(*pointTimer)
	if !ok || !t.timer.Stop() {
		return func() {}
	}
	return func() { t.timer.Reset(t.limit) }
}
