package cli

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/dielsweep/dielsweep/internal/analysis/inspect"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/solvers"
)

// showDoubles lists the commands that have words of their own for doubled rows.
var showDoubles = []string{"status", "verify", "export", "report"}

// onResults makes c a command whose one argument is a result directory.
func onResults(c *cobra.Command, use func(*dataset.Dataset) error) *cobra.Command {
	c.Args, c.ValidArgsFunction = takes(1, 1), completeDirectory
	c.RunE = func(_ *cobra.Command, args []string) error {
		return dataset.View(args[0], func(d *dataset.Dataset) error {
			if err := use(d); err != nil || slices.Contains(showDoubles, c.Name()) {
				return err
			}
			return warnOfDoubles(c, d)
		})
	}
	return c
}

func warnOfDoubles(c *cobra.Command, d *dataset.Dataset) error {
	index, err := d.Index()
	if err != nil {
		return err
	}
	warnOfDoubled(c, d.Dir, len(index.Doubles()))
	return nil
}

func warnOfDoubled(c *cobra.Command, dir string, rows int) {
	if rows > 0 {
		warn(c, []string{fmt.Sprintf("%s has %s, and each point counts once; `%s run %s` removes them", dir, plural(rows, "doubled row"), self(), shellQuote(dir))})
	}
}

func statusCommand(models solvers.Registry) *cobra.Command {
	c := &cobra.Command{
		Use:     "status DIR",
		Short:   "Show how far a sweep has come, also while it runs",
		Example: "  coordinator status results/first\n  coordinator status results/first --json",
	}
	asJSON := c.Flags().Bool("json", false, "print JSON")
	return onResults(c, func(d *dataset.Dataset) error {
		st, err := inspect.NewStatus(d, models)
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(c.OutOrStdout(), st)
		}
		state := "unfinished; `coordinator run` resumes it"
		if st.Running {
			state = "running"
		} else if st.Finished {
			state = "finished"
		}
		w := newColumns(c.OutOrStdout())
		bound := ""
		if st.Estimated {
			bound = "at most "
		}
		fmt.Fprintf(w, "model\t%s\nstate\t%s\npoints\t%s%d of %d done\n", printable(st.Model), state, bound, st.Done, st.Points)
		fmt.Fprintf(w, "rows\t%d in %s, %s\n", st.Rows, plural(st.Shards, "shard"), size(st.Bytes))
		printTally(w, st.Tally, st.Certificate, "")
		for _, path := range st.Damaged {
			fmt.Fprintf(w, "damaged\t%s\n", printable(path))
		}
		if st.Doubled > 0 {
			fmt.Fprintf(w, "doubled\t%s; `%s run %s` removes them\n", plural(st.Doubled, "row"), self(), printable(shellQuote(d.Dir)))
		}
		for _, name := range st.Stray {
			fmt.Fprintf(w, "stray\t%s (ignored)\n", printable(filepath.Join(d.Dir, dataset.PointsDir, name)))
		}
		return w.Flush()
	})
}

func verifyCommand(models solvers.Registry) *cobra.Command {
	c := &cobra.Command{
		Use:     "verify DIR",
		Short:   "Check checksums and row counts, and that no point is missing or doubled",
		Example: "  coordinator verify results/first",
	}
	return onResults(c, func(d *dataset.Dataset) error {
		problems, err := inspect.Verify(d, models)
		if err != nil {
			return err
		}
		if len(d.Stray) > 0 {
			warn(c, []string{d.StrayText()})
		}
		for _, problem := range problems {
			fmt.Fprintln(c.OutOrStdout(), printable(problem))
		}
		if len(problems) > 0 {
			return errors.New("the directory is not whole; run the sweep again to repair or finish it")
		}
		fmt.Fprintf(c.OutOrStdout(), "ok: %s in %s; every checksum is right, and no point is missing or doubled\n",
			plural(d.Rows(), "row"), plural(len(d.Shards), "shard"))
		return nil
	})
}
