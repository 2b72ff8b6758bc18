package coordinatorcli

import (
	"fmt"
	"io"
	"log/slog"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/design/modelfile"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

func solveCommand(models solvers.Registry) *cobra.Command {
	var asJSON bool
	var groups []string
	c := &cobra.Command{
		Use:   "solve MODEL|FILE [name=value]...",
		Short: "Solve one point and print it",
		Example: "  coordinator solve habitat b_max=0.2 sigma=0.5\n  coordinator solve continuous date=2017-12-21 latitude=60 --json\n" +
			"  coordinator solve habitat water=station18.cnv H=1000\n  coordinator solve logistic.yaml r=3",
		Args: cli.ArgCount(1, math.MaxInt),
		ValidArgsFunction: func(_ *cobra.Command, args []string, _ string) (names []string, _ cobra.ShellCompDirective) {
			if len(args) == 0 {
				return models.Names(), cobra.ShellCompDirectiveDefault
			}
			if m, err := modelfile.FindOrLoad(models, args[0]); err == nil {
				for _, p := range m.Spec().Params {
					names = append(names, p.Name+"=\t"+p.Doc)
				}
			}
			return names, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
		},
		PreRunE: cli.CheckKernel,
		RunE: func(c *cobra.Command, args []string) error {
			m, err := modelfile.FindOrLoad(models, args[0])
			if err != nil {
				return err
			}
			s, err := sweep.Single(m, args[1:])
			if err != nil {
				return err
			}
			if s.Want, err = sweep.ParseGroups(groups, input.Place{}); err != nil {
				return err
			}
			return solve(c, s, asJSON)
		},
	}
	c.Flags().BoolVar(&asJSON, "json", false, "print one JSON object, keyed by column")
	c.Flags().StringSliceVar(&groups, "outputs", []string{"scalars", "profiles"}, "`GROUPS` of outputs: scalars, profiles, strategies, fields, convergence")
	return c
}

// solve solves a sweep's one point in this process, and prints its row.
func solve(c *cobra.Command, s *sweep.Sweep, asJSON bool) error {
	defer cli.AttachOutput(solvers.Registry{s.Model}, slog.New(slog.NewTextHandler(c.ErrOrStderr(), nil)), c.ErrOrStderr())()
	p, t := s.NewPoint(), table.New(s.Layout().Fields())
	labels := s.Point(0, p)
	cli.Warn(c.ErrOrStderr(), s.Warnings...)
	describeWater(c.ErrOrStderr(), s)
	r, err := solvers.New(s.Model, s.Want).Solve(c.Context(), p)
	if err != nil {
		return err
	}
	s.Layout().Append(t, p, labels, r)
	if asJSON {
		_, err = fmt.Fprintf(c.OutOrStdout(), "%s\n", t.JSON(0))
	} else {
		err = printRow(c.OutOrStdout(), t)
	}
	if r.Status == schema.NotConverged {
		cli.Warn(c.ErrOrStderr(), strings.TrimSpace(r.Error+". "+s.Spec().Advice))
	}
	if err == nil && r.Status == schema.Failed {
		return cli.ErrFailedRows
	}
	return err
}

// printRow prints the first row of a table with one column on each line, leaving out nulls.
func printRow(out io.Writer, t *table.Table) error {
	const shownValues = 4
	w := newTabWriter(out)
	for i := range t.Columns {
		c := &t.Columns[i]
		if c.IsNull(0) {
			continue
		}
		var text string
		if c.Kind.IsList() && len(c.List(0)) > shownValues {
			text = fmt.Sprintf("%.4g … (%d values; --json has them all)", c.List(0)[:shownValues], len(c.List(0)))
		} else {
			text = c.Text(0)
		}
		fmt.Fprintf(w, "%s\t%s\n", c.Name, strings.TrimSpace(text+" "+c.Unit))
	}
	return w.Flush()
}
