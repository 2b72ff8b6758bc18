package sensitivity

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/expression"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/schema"
)

// Analysis holds the sensitivity indices of one output, or of an expression of outputs.
type Analysis struct {
	Sweep   *sweep.Sweep
	Output  *schema.Output // for an expression, only Name is set, to the expression's text
	Ranked  bool           // the indices are those of the output's ranks
	Factors []string       // the names of the sample's factors
	// IsOfBoundary says that the output is [Boundary], or an expression of it. Its cells leave out the refined axis.
	IsOfBoundary bool
	// Statistics names the indices that each factor gets. They are S1 and ST for a Sobol design, and mu, mu_star
	// and sigma for a Morris design. A Latin hypercube gives PRCC, or S1 if the output is a choice.
	Statistics []string
	// Cells holds the indices of each cell, in design order. If the output is a list, a cell has one entry for
	// each position along the list.
	Cells []Cell

	formula *sweep.Formula
	lists   []schema.OutputID // the list outputs that the formula reads
}

// OutputsRead returns the names of the outputs that the indices depend on.
func (a *Analysis) OutputsRead() []string {
	if a.IsOfBoundary {
		return a.Sweep.Refine.Where.OutputNames(a.Sweep.Spec())
	}
	return a.formula.OutputNames(a.Sweep.Spec())
}

// CellOf returns the index in Cells of the cell that has a point of the design. The output must not be a list.
func (a *Analysis) CellOf(point int) int {
	s := a.Sweep
	if a.IsOfBoundary {
		stride := s.Stride(s.Refine.Axis)
		point = point/(stride*s.Grid[s.Refine.Axis].Len())*stride + point%stride
	}
	return point / s.CellSize()
}

// Cell holds the indices of one response in one cell.
type Cell struct {
	Settings []Setting // the case labels and the parameter values that identify the cell
	Position *Setting  // the position along the list, or nil if the output is not a list
	Groups   int       // the number of complete groups
	Dropped  int       // the number of incomplete groups, not counting those that the sweep excludes
	Warned   int       // the number of points that have no value because of their warning
	// Rows is 0 if the indices come from the complete groups. If too many groups are incomplete for that, the
	// indices come from all the points that have a value, and Rows is their number.
	Rows int
	// Outliers is the number of groups that hold half of the variance, if they are only a handful. Otherwise it is 0.
	Outliers int
	Refusal  string // the reason why the cell has no indices, or empty if it has them

	// Indices has a row for each factor. The row holds the factor's [Analysis.Statistics] and then, in a
	// second-order Sobol design, its S2 with each factor.
	Indices [][]Estimate

	missing, mixed string // as in [response]
}

// Setting is a named value that helps to identify a [Cell]: a case label, a parameter of the cases or the grid, or a
// position along a list.
type Setting struct {
	Name, Text string
	IsNumber   bool // Text is a number, and so is written without quotation marks
}

// Analyse computes the indices of an output or an expression. It returns an [input.Error] if the sweep is not a
// finished sample, or if no cell has indices.
func Analyse(s *sweep.Sweep, d *dataset.Dataset, output string) (*Analysis, error) {
	return analyse(s, d, output, false)
}

// AnalyseRanks is like [Analyse], but analyses the output's ranks within each cell, so that a few extreme values cannot
// dominate the indices. A choice has no ranks, and is analysed as it is.
func AnalyseRanks(s *sweep.Sweep, d *dataset.Dataset, output string) (*Analysis, error) {
	return analyse(s, d, output, true)
}

func analyse(s *sweep.Sweep, d *dataset.Dataset, output string, ranked bool) (*Analysis, error) {
	if s.Sample == nil {
		return nil, input.Errorf("%s holds a plain grid or cases, which give no sensitivity indices; "+
			"add `sample:` to the sweep and run it", d.Dir)
	}
	a, err := newAnalysis(s, output, ranked)
	if err != nil {
		return nil, err
	}
	var reader interface {
		read(first int) ([]response, error)
	}
	if a.IsOfBoundary {
		reader, err = a.newBoundaryReader(d)
	} else {
		reader, err = a.newResponseReader(d)
	}
	if err != nil {
		return nil, err
	}
	for first := 0; first < s.Len(); first += s.CellSize() {
		responses, err := reader.read(first)
		if err != nil {
			return nil, err
		}
		sample, settings := newCellSample(s, first), a.settings(first)
		for _, response := range responses {
			c := a.analyseCell(sample, response)
			c.Settings = settings
			a.Cells = append(a.Cells, c)
		}
	}
	if !slices.ContainsFunc(a.Cells, func(c Cell) bool { return c.Refusal == "" }) {
		return nil, input.Errorf("no indices for %s: %s", a.Output.Name, a.Cells[0].Refusal)
	}
	return a, nil
}

// newAnalysis parses the output, and returns an analysis that has everything but its cells.
func newAnalysis(s *sweep.Sweep, output string, ranked bool) (*Analysis, error) {
	f, isOfBoundary, err := parseOutput(s, output)
	if err != nil {
		return nil, err
	}
	a := &Analysis{Sweep: s, Output: &schema.Output{Name: f.Text}, IsOfBoundary: isOfBoundary, formula: f}
	spec := s.Spec()
	if isOfBoundary {
		spec = boundarySpec(s)
	}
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
		a.Factors = append(a.Factors, factor.Name)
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

// IsOrdered reports whether a factor is a single input whose values have an order. Only then does the factor's
// effect have a direction.
func (a *Analysis) IsOrdered(factor int) bool { return isOrdered(a.Sweep.Sample, factor) }

// isChoice reports whether the output's values are classes, which have no order.
func (a *Analysis) isChoice() bool { return a.formula.Kind == expression.Choice }

// settings returns the case labels and parameter values that identify the cell of a point.
func (a *Analysis) settings(point int) []Setting {
	s, p := a.Sweep, a.Sweep.NewPoint()
	var settings []Setting
	for k, label := range s.Point(point, p) {
		settings = append(settings, Setting{Name: s.Cases.Labels[k], Text: label})
	}
	for _, id := range s.CellParams() {
		param := &s.Spec().Params[id]
		isSearched := a.IsOfBoundary && id == s.RefinedParam()
		if !schema.IsNull(p[id]) && !isSearched {
			isNumber := param.Kind == schema.Float || param.Kind == schema.Int
			settings = append(settings, Setting{param.Name, param.Format(p[id]), isNumber})
		}
	}
	return settings
}
