package coordinatorcli

import (
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/dielsweep/dielsweep/internal/analysis/resolution"
	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/cluster/coordinator"
	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/cluster/staging"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// defaultDir returns the result directory of a sweep that is run without --out. If the sweep comes from standard input,
// the directory is named after its model.
func defaultDir(sweepFile string, s *sweep.Sweep) string {
	if sweepFile == standardInput {
		return filepath.Join("results", s.Spec().Name)
	}
	return filepath.Join("results", strings.TrimSuffix(filepath.Base(sweepFile), filepath.Ext(sweepFile)))
}

func runCommand(models solvers.Registry, embed queue.Embedder) *cobra.Command {
	var settings cli.Settings
	config := coordinator.Config{Models: models, Embed: embed, Isolate: cli.IsolatedArgs(), Queue: queue.Settings{Replicas: 1}}
	c := &cobra.Command{
		Use:   "run SWEEP|DIR",
		Short: "Solve the points of a sweep that its result directory lacks",
		Long: `Run solves every point of a sweep file that the result directory does not have yet. Run it again
to resume after any interruption, or after widening the sweep. Given a result directory, it runs the
sweep that is stored there: to resume it, or with --out to repeat it elsewhere. Given -, it reads the
sweep from standard input.

By default it uses all cores of this machine. With --listen or --nats, workers elsewhere join in.
Each setting can also come from a variable (--ack-wait is DIELSWEEP_ACK_WAIT) or the config file.`,
		Example: `  coordinator run sweep.yaml --out results/first
  DIELSWEEP_TOKEN=... coordinator run sweep.yaml --listen 0.0.0.0:4222
  coordinator run sweep.yaml --nats nats://broker:4222 --staging /scratch/staging`,
		Args: cli.ArgCount(1, 1), ValidArgsFunction: completeSweepFile,
		PreRunE: cli.CheckKernel,
		RunE: func(c *cobra.Command, args []string) error {
			cli.SurviveClosedPipe()
			if err := configureRun(c, args[0], &settings, &config); err != nil {
				return err
			}
			display := newDisplay(c.ErrOrStderr(), &settings, config.Sweep)
			config.Observer, config.Log = display, settings.Logger(display)
			defer cli.AttachOutput(append(solvers.Registry{config.Sweep.Model}, config.Models...), config.Log, settings.Echo(display))()
			ctx, stop := cli.InterruptContext(c)
			defer stop()
			summary, err := coordinator.Run(ctx, config)
			display.close()
			if err != nil {
				return err
			}
			checked, err := resolution.AfterRun(ctx, config.Sweep, resolution.Run{
				Dir: config.Dir, Solved: summary.Solved, Elapsed: summary.Elapsed, Threads: config.Threads, Map: summary.Map,
			})
			if err != nil { // the rows are safe, and `check` can say more
				config.Log.Info("the resolution was not checked, or not saved", "reason", err)
			}
			printSummary(c.ErrOrStderr(), summary, config.Sweep, config.Dir, checked)
			if summary.Tally.Count(schema.Failed) > 0 {
				return cli.ErrFailedRows
			}
			return nil
		},
	}
	f := c.Flags()
	f.StringVar(&config.Dir, "out", "", "result directory `DIR` (default: results/NAME for the sweep file NAME.yaml)")
	cli.IntFlag(c, &config.Threads, "workers", "solver threads in this process (default: all cores, or 0 with --nats)", 0, cli.MaxThreads)
	f.BoolVar(&config.Retry, "retry-failed", false, "solve the points whose rows are failed again")
	f.BoolVar(&config.Fresh, "fresh", false, "start again, as after editing the model; the old results are moved to DIR.old-1")
	f.DurationVar(&config.PointTimeout, "point-timeout", 0, "make a failed row of a point that takes longer than this, as in 10m (default: no limit)")
	f.StringVar(&config.Listen, "listen", "", "open the embedded NATS server to workers on `HOST:PORT`; off loopback it needs a token")
	settings.AddFlags(c, "warn")
	cli.IntFlag(c, &config.Queue.Replicas, "replicas", "copies of the queue in a NATS cluster", 1, 5)
	f.DurationVar(&config.Queue.Lease, "ack-wait", 10*time.Second, "silence after which a worker's job goes to another")
	f.DurationVar(&config.Queue.Expiry, "expiry", 24*time.Hour, "age at which abandoned jobs and staged rows are dropped")
	return c
}

// configureRun checks the flags against each other, and completes config from them and from the sweep file.
func configureRun(c *cobra.Command, file string, settings *cli.Settings, config *coordinator.Config) (err error) {
	if err := settings.Resolve(c); err != nil {
		return err
	}
	config.Broker = settings.Broker
	external := config.Broker.URL != ""
	if !c.Flag("workers").Changed && !external {
		config.Threads = runtime.GOMAXPROCS(0)
	}
	switch {
	case config.PointTimeout < 0:
		return input.Errorf("--point-timeout cannot be negative; write a time such as 10m, or 0 for no limit")
	case external && config.Listen != "":
		return input.Errorf("--nats uses an outside server and --listen opens the embedded one; give one of them (DIELSWEEP_NATS counts too)")
	case !external && config.Listen == "" && config.Threads == 0:
		return input.Errorf("with --workers 0 nothing would solve the points; add --listen or --nats, so that workers can join")
	case !external && config.Queue.Replicas > 1:
		return input.Errorf("--replicas needs a NATS cluster; give --nats, or leave it out")
	case config.Queue.Lease < 500*time.Millisecond || config.Queue.Expiry < 2*config.Queue.Lease:
		return input.Errorf("--ack-wait must be at least 500ms, and --expiry at least twice that")
	case config.Listen != "":
		if _, _, err := queue.ParseListen(config.Listen, config.Broker.Token); err != nil {
			return err
		}
	}
	if config.Staging, err = staging.Parse(settings.Staging); err != nil {
		return err
	}
	if config.Models, err = cli.AddModelFiles(config.Models, settings.ModelFiles); err != nil {
		return err
	}
	if config.Sweep, err = loadSweep(file, config.Models); err != nil {
		return err
	}
	switch stored, isStored := resultDirOf(file); {
	case config.Dir == "" && isStored:
		config.Dir = stored
	case config.Dir == "":
		config.Dir = defaultDir(file, config.Sweep)
	}
	cli.Warn(c.ErrOrStderr(), config.Sweep.Warnings...)
	return nil
}
