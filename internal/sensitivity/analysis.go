// Package sensitivity computes sensitivity indices from a finished sample.
package sensitivity

import (
	"fmt"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/dataset"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/sweep"
	"github.com/dielsweep/dielsweep/schema"
)

// Analysis is the indices of one output.
type Analysis struct {
	Sweep   *sweep.Sweep
	Output  *schema.Output
	Inputs  []string
	Figures []string // S1 and ST; mu, mu_star and sigma; or PRCC
	Cells   []Cell   // one for each combination of a case and grid values
}

// Cell is the indices at one combination of a case and grid values.
type Cell struct {
	Settings []Setting
	Groups   int    // sample groups used
	Dropped  int    // because a point was not ok or the output was null
	Refused  string // why there are no indices, if so

	// Indices has a row for each input: its Figures, then with second order its S2 with each input.
	Indices [][]Estimate
}

// Setting is a label, or a parameter of the cases or the grid.
type Setting struct {
	Name, Text string
	Number     bool
}

// Analyse computes the indices of an output. It refuses, with an [input.Error], a sweep that is
// not a finished sample and an output that has indices in no cell.
func Analyse(s *sweep.Sweep, d *dataset.Dataset, output string) (*Analysis, error) {
	if s.Sample == nil {
		return nil, input.Errorf("%s holds a plain grid or cases, which give no sensitivity indices; add `sample:` to the sweep and run it", d.Dir)
	}
	spec := s.Spec()
	id, err := sweep.FindOutput(spec, output, input.Place{}, schema.Float, schema.Int)
	if err != nil {
		return nil, err
	}
	a := &Analysis{Sweep: s, Output: &spec.Outputs[id], Figures: map[string][]string{
		sweep.Sobol: {"S1", "ST"}, sweep.Morris: {"mu", "mu_star", "sigma"}, sweep.Latin: {"PRCC"},
	}[s.Sample.Kind]}
	for _, in := range s.Sample.Vary {
		a.Inputs = append(a.Inputs, spec.Params[in.Param].Name)
	}
	values, err := a.read(d)
	if err != nil {
		return nil, err
	}
	for c := range s.Cells() {
		a.Cells = append(a.Cells, a.cell(c*s.CellSize(), values[c*s.CellSize():][:s.CellSize()]))
	}
	if !slices.ContainsFunc(a.Cells, func(c Cell) bool { return c.Refused == "" }) {
		return nil, input.Errorf("no indices for %s: %s", a.Output.Name, a.Cells[0].Refused)
	}
	return a, nil
}

// read returns the output at each point of the design, and null where the row is not ok.
func (a *Analysis) read(d *dataset.Dataset) ([]float64, error) {
	if err := d.CheckSound(); err != nil {
		return nil, err
	}
	index, err := d.Index()
	if err != nil {
		return nil, err
	}
	statuses, err := d.Statuses()
	if err != nil {
		return nil, err
	}
	stored, err := d.Values(a.Output)
	if err != nil {
		return nil, err
	}
	values, missing := make([]float64, a.Sweep.Len()), 0
	for i, row := range index.Locate(a.Sweep, a.Sweep) {
		switch {
		case row == dataset.Missing:
			missing++
		case statuses[row] == schema.OK:
			values[i] = stored[row]
		default:
			values[i] = schema.Null()
		}
	}
	if missing > 0 {
		return nil, input.Errorf("the sweep in %s is unfinished (%d of %d points are missing), and part of a sample gives biased indices; finish it with `coordinator run`", d.Dir, missing, len(values))
	}
	return values, nil
}

// constantWithin is the relative spread below which an output varies by a solver's noise alone.
const constantWithin = 1e-9

func (a *Analysis) cell(first int, values []float64) Cell {
	sample, size := a.Sweep.Sample, a.Sweep.Sample.Design.GroupSize()
	c := Cell{Settings: a.settings(first)}
	var kept []int
	var groups [][]float64
	lowest, highest := math.Inf(1), math.Inf(-1)
	for g := range sample.N {
		if group := values[g*size:][:size]; !slices.ContainsFunc(group, schema.IsNull) {
			kept, groups = append(kept, g), append(groups, group)
			lowest, highest = min(lowest, slices.Min(group)), max(highest, slices.Max(group))
		}
	}
	c.Groups, c.Dropped = len(kept), sample.N-len(kept)
	fewest := 2
	if sample.Kind == sweep.Latin {
		fewest = len(a.Inputs) + 3
	}
	switch {
	case c.Groups < fewest:
		c.Refused = fmt.Sprintf("only %d of %d sample groups are usable (a group is dropped if a point in it is not ok or has no %s); raise n, or narrow the ranges",
			c.Groups, sample.N, a.Output.Name)
	case highest-lowest <= constantWithin*max(math.Abs(lowest), math.Abs(highest)):
		c.Refused = fmt.Sprintf("it is constant (%g) over the sample, so nothing explains its variation; choose another output, or wider ranges", lowest)
	default:
		var ok bool
		if c.Indices, ok = bootstrap(a.estimator(first, kept, groups), len(groups), sample.Seed); !ok {
			c.Refused = "it, or an input, is constant over nearly all of the sample; raise n, or widen the ranges"
		}
	}
	return c
}

func (a *Analysis) estimator(first int, kept []int, groups [][]float64) estimator {
	sample := a.Sweep.Sample
	switch sample.Kind {
	case sweep.Morris:
		units := make([][][]float64, len(kept))
		for i, g := range kept {
			for member := range groups[i] {
				u := make([]float64, len(a.Inputs))
				sample.Design.Unit(g, member, u)
				units[i] = append(units[i], u)
			}
		}
		return morris(groups, units)
	case sweep.Latin:
		samples, p := make([][]float64, len(kept)), a.Sweep.NewPoint()
		for i, g := range kept {
			a.Sweep.Point(first+g, p)
			for _, in := range sample.Vary {
				samples[i] = append(samples[i], p[in.Param])
			}
			samples[i] = append(samples[i], groups[i][0])
		}
		return prcc(samples)
	default:
		return sobol(groups, len(a.Inputs))
	}
}

func (a *Analysis) settings(point int) []Setting {
	s, p := a.Sweep, a.Sweep.NewPoint()
	var settings []Setting
	for k, label := range s.Point(point, p) {
		settings = append(settings, Setting{Name: s.Cases.Labels[k], Text: label})
	}
	for _, id := range s.CellParams() {
		param := &s.Spec().Params[id]
		settings = append(settings, Setting{param.Name, param.Format(p[id]), param.Kind == schema.Float || param.Kind == schema.Int})
	}
	return settings
}
