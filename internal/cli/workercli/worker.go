// Package workercli is the command line of the program `worker`. It connects to the broker and to
// staging, serves the health checks, and hands over to package worker. It has one file.
package workercli

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/cluster/metrics"
	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/cluster/staging"
	"github.com/dielsweep/dielsweep/internal/cluster/worker"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/solvers"
)

// Command returns the worker's command.
func Command(models solvers.Registry) *cobra.Command {
	var settings cli.Settings
	var httpAddress string
	// GOMAXPROCS follows the CPU affinity that Slurm sets and the CPU limit of a container.
	config := worker.Config{Models: models, Threads: runtime.GOMAXPROCS(0), Isolate: cli.IsolatedArgs()}
	c := &cobra.Command{
		Use:   "worker --nats URL",
		Short: "Solve the jobs of any dielsweep coordinator on a NATS server",
		Long: `A worker takes jobs from NATS, solves them and sends the rows back. It keeps nothing, so start and
stop as many as you like, at any time. On SIGTERM or Ctrl-C it hands its jobs back and exits.

Each flag can also be set by a variable (--idle-exit is DIELSWEEP_IDLE_EXIT) or in the config file.`,
		Example: `  worker --nats nats://broker:4222
  worker --nats nats://broker:4222 --model logistic.yaml
  DIELSWEEP_TOKEN=... worker --nats nats://broker:4222 --threads 16 --idle-exit 5m`,
		Args:    cli.ArgCount(0, 0),
		PreRunE: cli.CheckKernel,
		RunE: func(c *cobra.Command, _ []string) error {
			if err := settings.Resolve(c); err != nil {
				return err
			}
			if settings.Broker.URL == "" {
				return input.Errorf("a worker needs a NATS server; give --nats URL, as `coordinator run --listen` prints it")
			}
			config.Log = settings.Logger(c.ErrOrStderr())
			cli.SurviveClosedPipe()
			ctx, stop := cli.InterruptContext(c)
			defer stop()
			return runWorker(ctx, config, settings, httpAddress)
		},
	}
	f := settings.AddFlags(c, "info")
	cli.IntFlag(c, &config.Threads, "threads", "solver threads", 1, cli.MaxThreads)
	f.DurationVar(&config.IdleExit, "idle-exit", 0, "exit after this long without a job, as in 5m (default: never)")
	f.StringVar(&httpAddress, "http", "", "serve /healthz, /readyz and Prometheus /metrics on `HOST:PORT`")
	c.AddCommand(cli.IsolatedCommand(models))
	return c
}

// runWorker loads the model files, connects, and works until ctx ends. It tries the models and the staging
// first, so that a wrong setting ends the program before it takes a job.
func runWorker(ctx context.Context, config worker.Config, settings cli.Settings, httpAddress string) error {
	open, err := staging.Parse(settings.Staging)
	if err != nil {
		return err
	}
	if config.Models, err = cli.AddModelFiles(config.Models, settings.ModelFiles); err != nil {
		return err
	}
	defer cli.AttachOutput(config.Models, config.Log, settings.Echo(os.Stderr))()
	for _, m := range cli.ModelFiles(config.Models) {
		if err := m.Ready(ctx); err != nil && ctx.Err() == nil {
			return err
		}
	}
	var current atomic.Pointer[queue.Conn] // for /readyz, which is served before there is a connection
	if httpAddress != "" {
		counters := metrics.New()
		config.Metrics = counters
		stop, err := serveHTTP(httpAddress, counters.Handler(func() bool { return current.Load() != nil && current.Load().Connected() }), config.Log)
		if err != nil {
			return err
		}
		defer stop()
	}
	connecting, cancel := context.WithCancel(ctx)
	defer cancel()
	if config.IdleExit > 0 { // waiting for a broker counts as idle
		defer time.AfterFunc(config.IdleExit, cancel).Stop()
	}
	if config.Conn, err = queue.Connect(connecting, settings.Broker, 0, config.Log); err != nil {
		if ctx.Err() != nil {
			return nil // stopped by a signal before it had any job
		}
		return err
	}
	defer config.Conn.Close()
	current.Store(config.Conn)
	// The first coordinator creates the broker's staging stream, so only other kinds of staging can be tried now.
	if config.Staging = open(config.Conn); config.Staging.Kind() != staging.InBroker {
		if err := staging.Probe(ctx, config.Staging); err != nil && ctx.Err() == nil {
			return err
		}
	}
	return worker.Run(ctx, config)
}

// serveHTTP serves health checks and metrics in the background, until stop is called.
func serveHTTP(address string, handler http.Handler, log *slog.Logger) (stop func(), err error) {
	if _, _, err := net.SplitHostPort(address); err != nil {
		return nil, input.Errorf("--http %s is not an address; write HOST:PORT, as in 127.0.0.1:9090", input.Quote(address))
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("--http: %w; choose another port", err)
	}
	log.Info("serving health and metrics", "address", listener.Addr().String())
	server := &http.Server{Handler: handler, ReadHeaderTimeout: 10 * time.Second}
	go func() { _ = server.Serve(listener) }() // it returns when closed
	return func() { _ = server.Close() }, nil
}
