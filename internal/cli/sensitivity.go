package cli

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/dielsweep/dielsweep/internal/analysis/sensitivity"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/expression"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/durable"
	"github.com/dielsweep/dielsweep/solvers"
)

func sensitivityCommand(models solvers.Registry) *cobra.Command {
	c := &cobra.Command{
		Use:   "sensitivity DIR --output NAME",
		Short: "Compute sensitivity indices from a finished sample",
		Long: `Sensitivity prints Sobol indices, Morris effects or partial rank correlations, as the sweep's
sample was designed for, and saves them as DIR/sensitivity-NAME.json. An output may be a number,
a choice, a list, or an expression of outputs and parameters.`,
		Example: `  coordinator sensitivity results/sobol --output prey_fitness
  coordinator sensitivity results/sobol --output regime --output 'log10(overlap)'
  coordinator sensitivity results/sobol --output predator_fitness --rank`,
	}
	outputs := c.Flags().StringArray("output", nil, "`NAME` of an output to explain, or an expression; repeat it, or put commas between, for several")
	ranked := c.Flags().Bool("rank", false, "explain the output's ranks, which a few extreme points cannot dominate")
	asJSON := c.Flags().Bool("json", false, "print JSON")
	return onResults(c, func(d *dataset.Dataset) error {
		if len(*outputs) == 0 {
			return input.Errorf("give --output NAME; `coordinator models %s` lists the outputs", shellQuote(d.Dir))
		}
		s, err := d.Manifest.LoadSweep(models)
		if err != nil {
			return err
		}
		analyses, refusal := analyseEach(s, d, *outputs, *ranked)
		if analyses == nil {
			return refusal
		}
		var saved, warnings, read []string
		for _, a := range analyses { // first, since a closed pipe ends the printing
			warnings = append(warnings, a.Caveats()...)
			read = append(read, a.Reads()...)
			path := filepath.Join(d.Dir, a.FileName())
			if err := saveIndices(a, path); err != nil {
				warnings = append(warnings, fmt.Sprintf("the indices were not saved: %v", err))
			} else {
				saved = append(saved, path)
			}
		}
		err = printIndices(c.OutOrStdout(), analyses, *asJSON)
		warn(c, warnings)
		if slices.ContainsFunc(analyses, func(a *sensitivity.Analysis) bool { return a.Cells[0].Place != nil }) {
			read = nil // the error of a list is not measured, so that of every other output must stand for it
		}
		warn(c, resolutionCaveats(knownErrors(c.Context(), s, d), s, d.Dir, read...))
		for _, path := range saved {
			fmt.Fprintln(c.ErrOrStderr(), "Saved as", printable(path))
		}
		return errors.Join(err, refusal)
	})
}

// analyseEach returns the analyses that there are, with the refusals of the others.
func analyseEach(s *sweep.Sweep, d *dataset.Dataset, outputs []string, ranked bool) ([]*sensitivity.Analysis, error) {
	analyse := sensitivity.Analyse
	if ranked {
		analyse = sensitivity.AnalyseRanks
	}
	var analyses []*sensitivity.Analysis
	var refusals []error
	for _, list := range outputs {
		for _, output := range expression.Split(list) {
			a, err := analyse(s, d, output)
			_, refused := errors.AsType[*input.Error](err)
			switch {
			case err != nil && !refused:
				return nil, err
			case refused && !slices.ContainsFunc(refusals, func(other error) bool { return other.Error() == err.Error() }):
				refusals = append(refusals, err)
			case !refused && !slices.ContainsFunc(analyses, func(other *sensitivity.Analysis) bool { return other.Output.Name == a.Output.Name }):
				analyses = append(analyses, a)
			}
		}
	}
	return analyses, errors.Join(refusals...)
}

func printIndices(out io.Writer, analyses []*sensitivity.Analysis, asJSON bool) error {
	if asJSON {
		data, err := sensitivity.JSON(analyses...)
		if err == nil {
			_, err = out.Write(data)
		}
		return err
	}
	for i, a := range analyses {
		if i > 0 {
			fmt.Fprintln(out)
		}
		if err := a.Print(out); err != nil {
			return err
		}
	}
	return nil
}

func saveIndices(a *sensitivity.Analysis, path string) error {
	data, err := sensitivity.JSON(a)
	if err != nil {
		return err
	}
	return durable.WriteFile(path, data)
}
