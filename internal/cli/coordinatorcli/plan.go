package coordinatorcli

import (
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/cluster/coordinator"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/solvers"
)

func planCommand(models solvers.Registry) *cobra.Command {
	var dir string
	var asJSON bool
	c := &cobra.Command{
		Use:     "plan SWEEP",
		Short:   "Check a sweep file, count its points, and estimate time and size",
		Example: "  coordinator plan sweep.yaml\n  coordinator plan wider.yaml --out results/first",
		Args:    cli.ArgCount(1, 1), ValidArgsFunction: completeSweepFile,
		PreRunE: cli.CheckKernel,
		RunE: func(c *cobra.Command, args []string) error {
			if err := cli.ApplySettings(c); err != nil {
				return err
			}
			s, err := loadSweep(args[0], models)
			if err != nil {
				return err
			}
			cli.Warn(c.ErrOrStderr(), s.Warnings...)
			plan, err := coordinator.NewPlan(c.Context(), s, dir)
			if err != nil {
				return err
			}
			cli.Warn(c.ErrOrStderr(), plan.Warnings...)
			describeWater(c.ErrOrStderr(), s)
			if asJSON {
				return printJSON(c.OutOrStdout(), plan)
			}
			return printPlan(c, s, plan, dir)
		},
	}
	c.Flags().StringVar(&dir, "out", "", "count only the points that the result directory `DIR` lacks")
	c.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	cli.AddConfigFlag(c)
	return c
}

func printPlan(c *cobra.Command, s *sweep.Sweep, plan *coordinator.Plan, dir string) error {
	w, spec := newTabWriter(c.OutOrStdout()), s.Spec()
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
		fmt.Fprintf(w, "%s\tderived as %s\n", spec.Params[d.Param].Name, cli.Printable(d.Text))
	}
	for _, condition := range s.Exclusions() {
		fmt.Fprintf(w, "exclude\t%s\n", cli.Printable(condition))
	}
	fmt.Fprintf(w, "points\t%d\n", plan.Points)
	if dir != "" {
		fmt.Fprintf(w, "new\t%d (%d already done)\n", plan.New, plan.Points-plan.New)
	}
	if s.Refine != nil {
		fmt.Fprintf(w, "refine\tadds about %d points for each boundary, which are not counted here\n", s.BisectionSteps())
	}
	if plan.Seconds == nil {
		fmt.Fprintf(w, "time\tunknown, since plan runs no script\nsize\troughly %s, and any lists\n", formatSize(plan.Bytes))
		return w.Flush()
	}
	cores := runtime.GOMAXPROCS(0)
	fmt.Fprintf(w, "time\troughly %s on one core, %s on the %d here\n", formatDuration(*plan.Seconds), formatDuration(*plan.Seconds/float64(cores)), cores)
	fmt.Fprintf(w, "size\troughly %s\n", formatSize(plan.Bytes))
	return w.Flush()
}
