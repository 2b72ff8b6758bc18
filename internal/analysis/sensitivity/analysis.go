// Package sensitivity computes sensitivity indices from a finished sample.
package sensitivity

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/expression"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/schema"
)

// Analysis is the indices of one output, or of an expression of outputs.
type Analysis struct {
	Sweep      *sweep.Sweep
	Output     *schema.Output // of an expression, only Name is set
	Ranked     bool           // the indices are of the output's ranks
	Inputs     []string       // the sample's factors
	Statistics []string       // S1 and ST; mu, mu_star and sigma; or PRCC, in whose place a choice has S1
	// Cells has one for each combination of a case and grid values, and for a list for each place in it.
	Cells []Cell

	formula *sweep.Formula
	lists   []schema.OutputID // that the formula reads
}

// Reads names the outputs that the indices depend on.
func (a *Analysis) Reads() []string { return a.formula.OutputNames(a.Sweep.Spec()) }

// Cell is the indices at one combination of a case and grid values.
type Cell struct {
	Settings []Setting
	Place    *Setting // along a list, or nil
	Groups   int      // sample groups in which every point has a value
	Dropped  int      // the other groups, but for excluded ones
	Warned   int      // points that have no value because of their warning
	// Rows is the number of points that have a value, if so many groups lack one that the indices
	// come from those points and not from whole groups. Otherwise it is 0.
	Rows int
	// Outliers is the number of groups, if it is very small, that hold most of the variance.
	Outliers int
	Refused  string // why there are no indices, if so

	// Indices has a row for each input: its Figures, then with second order its S2 with each input.
	Indices [][]Estimate
}

// Setting is a label, a parameter of the cases or the grid, or a place along a list.
type Setting struct {
	Name, Text string
	Number     bool
}

// Analyse computes the indices of an output or an expression. It refuses, with an [input.Error], a
// sweep that is not a finished sample and an output that has indices in no cell.
func Analyse(s *sweep.Sweep, d *dataset.Dataset, output string) (*Analysis, error) {
	return analyse(s, d, output, false)
}

// AnalyseRanks is [Analyse] on the output's ranks within each cell, which no few points can dominate.
func AnalyseRanks(s *sweep.Sweep, d *dataset.Dataset, output string) (*Analysis, error) {
	return analyse(s, d, output, true)
}

func analyse(s *sweep.Sweep, d *dataset.Dataset, output string, ranked bool) (*Analysis, error) {
	if s.Sample == nil {
		return nil, input.Errorf("%s holds a plain grid or cases, which give no sensitivity indices; add `sample:` to the sweep and run it", d.Dir)
	}
	a, err := newAnalysis(s, output, ranked)
	if err != nil {
		return nil, err
	}
	source, err := a.openSource(d)
	if err != nil {
		return nil, err
	}
	for first := 0; first < s.Len(); first += s.CellSize() {
		responses, err := source.read(first)
		if err != nil {
			return nil, err
		}
		sample, settings := newSample(s, first), a.settings(first)
		for _, response := range responses {
			c := a.analyseCell(sample, response)
			c.Settings = settings
			a.Cells = append(a.Cells, c)
		}
	}
	if !slices.ContainsFunc(a.Cells, func(c Cell) bool { return c.Refused == "" }) {
		return nil, input.Errorf("no indices for %s: %s", a.Output.Name, a.Cells[0].Refused)
	}
	return a, nil
}

func newAnalysis(s *sweep.Sweep, output string, ranked bool) (*Analysis, error) {
	spec := s.Spec()
	f, err := sweep.ParseFormula(spec, output)
	if err != nil {
		return nil, input.Errorf("%v", err)
	}
	a := &Analysis{Sweep: s, Output: &schema.Output{Name: f.Text}, formula: f}
	if f.Bare {
		a.Output = &spec.Outputs[f.Outputs[0]]
	}
	a.Ranked = ranked && !a.isChoice()
	for _, id := range f.Outputs {
		if spec.Outputs[id].Kind.IsList() {
			a.lists = append(a.lists, id)
		}
	}
	for _, factor := range s.Sample.Factors {
		a.Inputs = append(a.Inputs, factor.Name)
	}
	switch {
	case s.Sample.Kind == sweep.Sobol:
		a.Statistics = []string{"S1", "ST"}
	case s.Sample.Kind == sweep.Morris:
		a.Statistics = []string{"mu", "mu_star", "sigma"}
	case a.isChoice():
		a.Statistics = []string{"S1"}
	default:
		a.Statistics = []string{"PRCC"}
	}
	return a, nil
}

// isChoice reports whether the output's values are classes, which have no order.
func (a *Analysis) isChoice() bool { return a.formula.Kind == expression.Choice }

func (a *Analysis) settings(point int) []Setting {
	s, p := a.Sweep, a.Sweep.NewPoint()
	var settings []Setting
	for k, label := range s.Point(point, p) {
		settings = append(settings, Setting{Name: s.Cases.Labels[k], Text: label})
	}
	for _, id := range s.CellParams() {
		param := &s.Spec().Params[id]
		if !schema.IsNull(p[id]) {
			settings = append(settings, Setting{param.Name, param.Format(p[id]), param.Kind == schema.Float || param.Kind == schema.Int})
		}
	}
	return settings
}
