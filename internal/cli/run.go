package cli

import (
	"fmt"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/dielsweep/dielsweep/internal/cluster/coordinator"
	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/cluster/staging"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

const outUsage = "result directory `DIR` (default: results/NAME for the sweep file NAME.yaml)"

func defaultDir(sweepFile string) string {
	return filepath.Join("results", strings.TrimSuffix(filepath.Base(sweepFile), filepath.Ext(sweepFile)))
}

func runCommand(models solvers.Registry, embed queue.Embedder) *cobra.Command {
	var settings shared
	config := coordinator.Config{Models: models, Embed: embed, Isolate: isolateCommand(), Queue: queue.Settings{Replicas: 1}}
	c := &cobra.Command{
		Use:   "run SWEEP|DIR",
		Short: "Solve the points of a sweep that its result directory lacks",
		Long: `Run solves every point of a sweep file that the result directory does not have yet. Run it again
to resume after any interruption, or after widening the sweep. Given a result directory, it runs the
sweep that is stored there: to resume it, or with --out to repeat it elsewhere.

By default it uses all cores of this machine. With --listen or --nats, workers elsewhere join in.
Each setting can also come from a variable (--ack-wait is DIELSWEEP_ACK_WAIT) or the config file.`,
		Example: `  coordinator run sweep.yaml --out results/first
  DIELSWEEP_TOKEN=... coordinator run sweep.yaml --listen 0.0.0.0:4222
  coordinator run sweep.yaml --nats nats://broker:4222 --staging /scratch/staging`,
		Args: takes(1, 1), ValidArgsFunction: completeSweepFile,
		RunE: func(c *cobra.Command, args []string) error {
			outliveReaders()
			if err := configureRun(c, args[0], &settings, &config); err != nil {
				return err
			}
			display := newDisplay(c.ErrOrStderr(), &settings)
			display.modelFlag = modelFlag(config.Sweep.Model)
			config.Observer, config.Log = display, settings.logger(display)
			defer attend(append(solvers.Registry{config.Sweep.Model}, config.Models...), config.Log, settings.echo(display))()
			ctx, stop := interruptible(c)
			defer stop()
			summary, err := coordinator.Run(ctx, config)
			display.close()
			if err != nil {
				return err
			}
			printSummary(c.ErrOrStderr(), summary, config.Sweep, config.Dir, checkRun(ctx, &config, summary))
			if summary.Tally.Count(schema.Failed) > 0 {
				return errFailedRows
			}
			return nil
		},
	}
	f := c.Flags()
	f.StringVar(&config.Dir, "out", "", outUsage)
	f.Var(count{&config.Threads, 0, maxThreads}, "workers", "solver threads in this process (default: all cores, or 0 with --nats)")
	f.BoolVar(&config.Retry, "retry-failed", false, "solve the points whose rows are failed again")
	f.DurationVar(&config.PointTimeout, "point-timeout", 0, "make a failed row of a point that takes longer than this, as in 10m (default: no limit)")
	f.StringVar(&config.Listen, "listen", "", "open the embedded NATS server to workers on `HOST:PORT`; off loopback it needs a token")
	settings.addFlags(c, "warn")
	f.Var(count{&config.Queue.Replicas, 1, 5}, "replicas", "copies of the queue in a NATS cluster")
	f.DurationVar(&config.Queue.AckWait, "ack-wait", 10*time.Second, "silence after which a worker's job goes to another")
	f.DurationVar(&config.Queue.Expiry, "expiry", 24*time.Hour, "age at which abandoned jobs and staged rows are dropped")
	return c
}

func configureRun(c *cobra.Command, file string, settings *shared, config *coordinator.Config) (err error) {
	if err := settings.resolve(c); err != nil {
		return err
	}
	config.Broker = settings.broker
	outside := config.Broker.URL != ""
	if !c.Flag("workers").Changed && !outside {
		config.Threads = runtime.GOMAXPROCS(0)
	}
	stored, isStored := storedIn(file)
	switch {
	case config.Dir == "" && isStored:
		config.Dir = stored
	case config.Dir == "":
		config.Dir = defaultDir(file)
	}
	switch {
	case config.PointTimeout < 0:
		return input.Errorf("--point-timeout cannot be negative; write a time such as 10m, or 0 for no limit")
	case outside && config.Listen != "":
		return input.Errorf("--nats uses an outside server and --listen opens the embedded one; give one of them (DIELSWEEP_NATS counts too)")
	case !outside && config.Listen == "" && config.Threads == 0:
		return input.Errorf("with --workers 0 nothing would solve the points; add --listen or --nats, so that workers can join")
	case !outside && config.Queue.Replicas > 1:
		return input.Errorf("--replicas needs a NATS cluster; give --nats, or leave it out")
	case config.Queue.AckWait < 500*time.Millisecond || config.Queue.Expiry < 2*config.Queue.AckWait:
		return input.Errorf("--ack-wait must be at least 500ms, and --expiry at least twice that")
	case config.Listen != "":
		if _, _, err := queue.ParseListen(config.Listen, config.Broker.Token); err != nil {
			return err
		}
	}
	if config.Staging, err = staging.Parse(settings.staging); err != nil {
		return err
	}
	if config.Models, err = settings.addModels(config.Models); err != nil {
		return err
	}
	if config.Sweep, err = loadSweep(file, config.Models); err != nil {
		return err
	}
	return introduce(c, config.Sweep, config.Dir)
}

func planCommand(models solvers.Registry) *cobra.Command {
	var dir string
	var asJSON bool
	c := &cobra.Command{
		Use:     "plan SWEEP",
		Short:   "Check a sweep file, count its points, and estimate time and size",
		Example: "  coordinator plan sweep.yaml\n  coordinator plan wider.yaml --out results/first",
		Args:    takes(1, 1), ValidArgsFunction: completeSweepFile,
		RunE: func(c *cobra.Command, args []string) error {
			if err := applySettings(c); err != nil {
				return err
			}
			s, err := loadSweep(args[0], models)
			if err != nil {
				return err
			}
			if err := introduce(c, s, dir); err != nil {
				return err
			}
			plan, err := coordinator.NewPlan(c.Context(), s, dir)
			if err != nil {
				return err
			}
			warnOfDoubled(c, dir, plan.Doubled)
			if asJSON {
				return printJSON(c.OutOrStdout(), plan)
			}
			return printPlan(c, s, plan, dir)
		},
	}
	c.Flags().StringVar(&dir, "out", "", "count only the points that the result directory `DIR` lacks")
	c.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	c.Flags().String("config", "", "`FILE` of settings")
	return c
}

func printPlan(c *cobra.Command, s *sweep.Sweep, plan *coordinator.Plan, dir string) error {
	w, spec := newColumns(c.OutOrStdout()), s.Spec()
	fmt.Fprintf(w, "model\t%s\n", spec.Name)
	if s.Water != nil {
		fmt.Fprintf(w, "casts\t%d\n", len(s.Water.Casts))
	}
	if len(s.Table().Params) > 0 {
		fmt.Fprintf(w, "cases\t%d\n", s.Table().Len())
	}
	for i := range s.Grid {
		axis, p := &s.Grid[i], &spec.Params[s.Grid[i].Param]
		fmt.Fprintf(w, "%s\t%d value(s), %s to %s\n", p.Name, axis.Len(), p.Format(axis.Value(0)), p.Format(axis.Value(axis.Len()-1)))
	}
	if s.Sample != nil {
		fmt.Fprintf(w, "sample\t%s, %d groups of %d\n", s.Sample.Kind, s.Sample.N, s.Sample.Design.GroupSize())
	}
	for _, d := range s.Derived {
		fmt.Fprintf(w, "%s\tderived as %s\n", spec.Params[d.Param].Name, printable(d.Text))
	}
	for _, condition := range s.Exclusions() {
		fmt.Fprintf(w, "exclude\t%s\n", printable(condition))
	}
	fmt.Fprintf(w, "points\t%d\n", plan.Points)
	if dir != "" {
		fmt.Fprintf(w, "new\t%d (%d already done)\n", plan.New, plan.Points-plan.New)
	}
	if s.Refine != nil {
		fmt.Fprintf(w, "refine\tadds about %d points for each boundary, which are not counted here\n", s.BisectionSteps())
	}
	if plan.Seconds == nil {
		fmt.Fprintf(w, "time\tunknown, since plan runs no script\nsize\troughly %s, and any lists\n", size(plan.Bytes))
		return w.Flush()
	}
	cores := runtime.GOMAXPROCS(0)
	fmt.Fprintf(w, "time\troughly %s on one core, %s on the %d here\n", duration(*plan.Seconds), duration(*plan.Seconds/float64(cores)), cores)
	fmt.Fprintf(w, "size\troughly %s\n", size(plan.Bytes))
	return w.Flush()
}
