package sensitivity

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/analysis/refine"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/schema"
)

// Boundary is the name under which a sweep that refines offers the position of its boundary as an output. Each point of
// the sample is a line of the refinement. It has a value if the whole line was searched and has exactly one boundary.
const Boundary = "boundary"

// DescribeBoundary says in words what [Boundary] is in a sweep that refines.
func DescribeBoundary(s *sweep.Sweep) string {
	along := s.Spec().Params[s.RefinedParam()].Name
	return fmt.Sprintf("the value of %s at which %s changes", along, s.Refine.Where.Text)
}

// boundarySpec returns a copy of the sweep's model whose only output is [Boundary].
func boundarySpec(s *sweep.Sweep) *schema.Spec {
	spec := *s.Spec()
	along := &spec.Params[s.RefinedParam()]
	spec.Outputs = []schema.Output{{Name: Boundary, Unit: along.Unit, Doc: DescribeBoundary(s)}}
	return &spec
}

// parseOutput compiles an output or an expression, and reports whether it is of [Boundary].
func parseOutput(s *sweep.Sweep, text string) (*sweep.Formula, bool, error) {
	if s.Refine != nil {
		spec := boundarySpec(s)
		if f, err := sweep.ParseFormula(spec, text); err == nil {
			if along := s.RefinedParam(); slices.Contains(f.Slots, int(along)) {
				return nil, false, input.Errorf("%s is a value of %s, so an expression cannot use both",
					Boundary, spec.Params[along].Name)
			}
			return f, true, nil
		}
	}
	f, err := sweep.ParseFormula(s.Spec(), text)
	switch {
	case err == nil:
		return f, false, nil
	case !strings.Contains(text, Boundary):
		return nil, false, input.Errorf("%v", err)
	case s.Refine == nil:
		return nil, false, input.Errorf("%v (%s needs a sweep with `refine`)", err, Boundary)
	}
	return nil, false, input.Errorf("%v (%s can be combined with parameters, but not with outputs)", err, Boundary)
}

// boundaryReader reads the responses of an analysis of [Boundary].
type boundaryReader struct {
	*Analysis
	found  *refine.Map
	byLine map[int][]refine.Boundary
}

// newBoundaryReader repeats the search on the stored rows. It returns an error if they are damaged or unfinished.
func (a *Analysis) newBoundaryReader(d *dataset.Dataset) (*boundaryReader, error) {
	if err := d.CheckIntact(); err != nil {
		return nil, err
	}
	found, rows, err := refine.Replay(a.Sweep, d)
	if err != nil {
		return nil, err
	}
	if slices.Contains(rows, dataset.Missing) {
		return nil, input.Errorf("the search for boundaries in %s is unfinished; finish it with `coordinator run`", d.Dir)
	}
	r := &boundaryReader{Analysis: a, found: found, byLine: map[int][]refine.Boundary{}}
	for _, b := range found.Boundaries {
		r.byLine[b.Line] = append(r.byLine[b.Line], b)
	}
	return r, nil
}

// read returns the response of the cell that starts at the point first. It returns none unless that point is the first
// of its line, because the cells along a line share one boundary.
func (r *boundaryReader) read(first int) ([]response, error) {
	s := r.Sweep
	if s.FirstOfLine(first) != first {
		return nil, nil
	}
	values := slices.Repeat([]float64{schema.Null()}, s.CellSize())
	variables := append(s.NewPoint(), 0) // the parameters, and then the boundary
	var none, several, open int
	kinds := map[string]bool{}
	for i := range values {
		switch boundaries := r.byLine[first+i]; {
		case len(boundaries) > 1:
			several++
		case r.found.OpenLines[first+i]:
			open++
		case boundaries == nil:
			none++
		default:
			b := boundaries[0]
			s.Identify(s, b.Line, variables[:len(variables)-1])
			variables[len(variables)-1] = r.found.Value(b)
			values[i], kinds[b.Below+" → "+b.Above] = r.formula.Eval(variables), true
		}
	}
	responses := []response{{values: values, missing: describeLines(none, several, open)}}
	if len(kinds) > 1 {
		responses[0].mixed = strings.Join(slices.Sorted(maps.Keys(kinds)), ", ")
	}
	finishResponses(responses)
	return responses, nil
}

// describeLines says why points of the sample have no value, given the number of lines with each cause.
func describeLines(none, several, open int) string {
	var causes []string
	if none > 0 {
		causes = append(causes, fmt.Sprintf("%d point(s) have no boundary on the axis", none))
	}
	if several > 0 {
		causes = append(causes, fmt.Sprintf("%d point(s) have several boundaries, "+
			"of which a condition under `where` can pick one", several))
	}
	if open > 0 {
		causes = append(causes, fmt.Sprintf("%d point(s) have a bracket that was left open", open))
	}
	return strings.Join(causes, ", and ")
}
