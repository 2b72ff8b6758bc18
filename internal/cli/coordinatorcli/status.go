package coordinatorcli

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/dielsweep/dielsweep/internal/analysis/inspect"
	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/solvers"
)

func statusCommand(models solvers.Registry) *cobra.Command {
	c := &cobra.Command{
		Use:     "status DIR",
		Short:   "Show how far a sweep has come, also while it runs",
		Example: "  coordinator status results/first\n  coordinator status results/first --json",
	}
	asJSON := c.Flags().Bool("json", false, "print JSON")
	return onDirectory(c, func(dir string) error {
		st, err := dataset.Read(dir, func(d *dataset.Dataset) (*inspect.Status, error) { return inspect.NewStatus(d, models) })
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
		w := newTabWriter(c.OutOrStdout())
		bound := ""
		if st.Estimated {
			bound = "at most "
		}
		fmt.Fprintf(w, "model\t%s\nstate\t%s\npoints\t%s%d of %d done\n", cli.Printable(st.Model), state, bound, st.Done, st.Points)
		fmt.Fprintf(w, "rows\t%d in %s, %s\n", st.Rows, plural(st.Shards, "shard"), formatSize(st.Bytes))
		printTally(w, st.Tally, st.Certificate, "")
		for _, path := range st.Damaged {
			fmt.Fprintf(w, "damaged\t%s\n", cli.Printable(path))
		}
		if st.Duplicates > 0 {
			fmt.Fprintf(w, "doubled\t%s; `%s run %s` removes them\n", plural(st.Duplicates, "row"), programCommand(), cli.Printable(shellQuote(dir)))
		}
		for _, name := range st.Stray {
			fmt.Fprintf(w, "stray\t%s (ignored)\n", cli.Printable(filepath.Join(dir, dataset.PointsDir, name)))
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
	return onDirectory(c, func(dir string) error {
		var problems []string
		d, err := dataset.Read(dir, func(d *dataset.Dataset) (_ *dataset.Dataset, err error) {
			problems, err = inspect.Verify(d, models)
			return d, err
		})
		if err != nil {
			return err
		}
		if len(d.Stray) > 0 {
			cli.Warn(c.ErrOrStderr(), d.StrayText())
		}
		for _, problem := range problems {
			fmt.Fprintln(c.OutOrStdout(), cli.Printable(problem))
		}
		if len(problems) > 0 {
			return errors.New("the directory is not whole; run the sweep again to repair or finish it")
		}
		fmt.Fprintf(c.OutOrStdout(), "ok: %s in %s; every checksum is right, and no point is missing or doubled\n",
			plural(d.Rows(), "row"), plural(len(d.Shards), "shard"))
		return nil
	})
}
