package cli

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/signal"
	"runtime"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/cluster/staging"
	"github.com/dielsweep/dielsweep/internal/cluster/worker"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/solvers"
)

// Worker returns the worker's command.
func Worker(models solvers.Registry) *cobra.Command {
	var settings shared
	var httpAddress string
	// GOMAXPROCS follows the CPU affinity that Slurm sets and the CPU limit of a container.
	config := worker.Config{Models: models, Threads: runtime.GOMAXPROCS(0), Isolate: isolateCommand(), Metrics: worker.NewMetrics()}
	c := &cobra.Command{
		Use:   "worker --nats URL",
		Short: "Solve the jobs of any dielsweep coordinator on a NATS server",
		Long: `A worker takes jobs from NATS, solves them and sends the rows back. It keeps nothing, so start and
stop as many as you like, at any time. On SIGTERM or Ctrl-C it hands its jobs back and exits.

Each flag can also be set by a variable (--idle-exit is DIELSWEEP_IDLE_EXIT) or in the config file.`,
		Example: `  worker --nats nats://broker:4222
  worker --nats nats://broker:4222 --model logistic.yaml
  DIELSWEEP_TOKEN=... worker --nats nats://broker:4222 --threads 16 --idle-exit 5m`,
		Args: takes(0, 0),
		RunE: func(c *cobra.Command, _ []string) error {
			if err := settings.resolve(c); err != nil {
				return err
			}
			if settings.broker.URL == "" {
				return input.Errorf("a worker needs a NATS server; give --nats URL, as `coordinator run --listen` prints it")
			}
			config.Log = settings.logger(c.ErrOrStderr())
			outliveReaders()
			ctx, stop := interruptible(c)
			defer stop()
			return runWorker(ctx, config, settings, httpAddress)
		},
	}
	f := settings.addFlags(c, "info")
	f.Var(count{&config.Threads, 1, maxThreads}, "threads", "solver threads")
	f.DurationVar(&config.IdleExit, "idle-exit", 0, "exit after this long without a job, as in 5m (default: never)")
	f.StringVar(&httpAddress, "http", "", "serve /healthz, /readyz and Prometheus /metrics on `HOST:PORT`")
	c.AddCommand(isolatedCommand(models))
	return c
}

func runWorker(ctx context.Context, config worker.Config, settings shared, httpAddress string) error {
	open, err := staging.Parse(settings.staging)
	if err != nil {
		return err
	}
	if config.Models, err = settings.addModels(config.Models); err != nil {
		return err
	}
	defer attend(config.Models, config.Log, settings.echo(os.Stderr))()
	for _, m := range modelFiles(config.Models) {
		if err := m.Ready(ctx); err != nil && ctx.Err() == nil {
			return err
		}
	}
	var current atomic.Pointer[queue.Conn]
	if httpAddress != "" {
		stop, err := serve(httpAddress, config.Metrics.Handler(func() bool { return current.Load() != nil && current.Load().Connected() }), config.Log)
		if err != nil {
			return err
		}
		defer stop()
	}
	connecting, cancel := context.WithCancel(ctx)
	defer cancel()
	if config.IdleExit > 0 {
		defer time.AfterFunc(config.IdleExit, cancel).Stop()
	}
	if config.Conn, err = queue.Connect(connecting, settings.broker, 0, config.Log); err != nil {
		if ctx.Err() != nil {
			return nil // told to stop, with nothing in hand
		}
		return err
	}
	defer config.Conn.Close()
	current.Store(config.Conn)
	// Staging on the broker comes with the first coordinator, so only the other kinds can be tried now.
	if config.Staging = open(config.Conn); config.Staging.Kind() != staging.InBroker {
		if err := staging.Probe(ctx, config.Staging); err != nil && ctx.Err() == nil {
			return err
		}
	}
	return worker.Run(ctx, config)
}

func serve(address string, handler http.Handler, log *slog.Logger) (stop func(), err error) {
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

const isolatedName = "isolated-job"

// isolateCommand returns the command line that solves a job in a copy of this program.
func isolateCommand() []string {
	program, err := os.Executable()
	if err != nil {
		return nil
	}
	return []string{program, isolatedName}
}

func isolatedCommand(models solvers.Registry) *cobra.Command {
	return &cobra.Command{
		Use: isolatedName, Hidden: true, Args: cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			// A signal to the whole process group is for the parent, and must not look like a crash.
			signal.Ignore(os.Interrupt, syscall.SIGTERM)
			return worker.ServeIsolated(models, c.InOrStdin(), c.OutOrStdout())
		},
	}
}
