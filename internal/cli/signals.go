package cli

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

// InterruptContext returns a context that ends on Ctrl-C or SIGTERM. A second signal kills at once.
func InterruptContext(c *cobra.Command) (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(c.Context(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}

// SurviveClosedPipe keeps the program going when the pipe on its standard error is closed, as by
// `head`. Unlike ignoring the signal, this is not passed on to child processes.
func SurviveClosedPipe() { signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE) }
