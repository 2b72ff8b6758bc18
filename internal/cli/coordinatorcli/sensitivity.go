package coordinatorcli

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/dielsweep/dielsweep/internal/analysis/resolution"
	"github.com/dielsweep/dielsweep/internal/analysis/sensitivity"
	"github.com/dielsweep/dielsweep/internal/cli"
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
a choice, a list, or an expression of outputs and parameters. If the sweep refines, the output
boundary is where its boundary lies at each point of the sample.`,
		Example: `  coordinator sensitivity results/sobol --output prey_fitness
  coordinator sensitivity results/sobol --output regime --output 'log10(overlap)'
  coordinator sensitivity results/sobol --output predator_fitness --rank`,
	}
	outputs := c.Flags().StringArray("output", nil, "`NAME` of an output to explain, or an expression; repeat it, or put commas between, for several")
	ranked := c.Flags().Bool("rank", false, "explain the output's ranks, which a few extreme points cannot dominate")
	asJSON := c.Flags().Bool("json", false, "print JSON")
	return onDirectory(c, func(dir string) error {
		var caveats []string
		var refusal error // of those outputs that cannot be analysed
		analyses, err := readAndWarn(c, dir, func(d *dataset.Dataset) (analyses []*sensitivity.Analysis, err error) {
			if len(*outputs) == 0 {
				return nil, input.Errorf("give --output NAME; `coordinator models %s` lists the outputs", shellQuote(dir))
			}
			s, err := d.Manifest.LoadSweep(models)
			if err != nil {
				return nil, err
			}
			if analyses, refusal = analyseEach(s, d, *outputs, *ranked); analyses == nil {
				return nil, refusal
			}
			caveats = resolutionCaveats(resolution.LoadOrCheck(c.Context(), s, d), s, dir, outputsRead(analyses)...)
			return analyses, nil
		})
		if err != nil {
			return err
		}
		var saved, warnings []string
		for _, a := range analyses { // save before printing, since a closed pipe ends the program
			warnings = append(warnings, a.Caveats()...)
			path := filepath.Join(dir, a.FileName())
			if err := saveIndices(a, path); err != nil {
				warnings = append(warnings, fmt.Sprintf("the indices were not saved: %v", err))
			} else {
				saved = append(saved, path)
			}
		}
		err = printIndices(c.OutOrStdout(), analyses, *asJSON)
		cli.Warn(c.ErrOrStderr(), append(warnings, caveats...)...)
		for _, path := range saved {
			fmt.Fprintln(c.ErrOrStderr(), "Saved as", cli.Printable(path))
		}
		return errors.Join(err, refusal)
	})
}

// outputsRead lists the outputs whose resolution matters to the analyses. It returns nil, which means
// all outputs, if one analysis is of a list, because the error of a list is not measured.
func outputsRead(analyses []*sensitivity.Analysis) (outputs []string) {
	for _, a := range analyses {
		if a.Cells[0].Position != nil {
			return nil
		}
		outputs = append(outputs, a.OutputsRead()...)
	}
	return outputs
}

// analyseEach analyses each output once. An output that the user cannot ask for does not stop the others:
// its input error is returned beside their analyses. Any other error is returned alone.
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
