package resolution

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dielsweep/dielsweep/internal/analysis/refine"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/schema"
)

// maxLines is the largest number of lines whose boundaries are searched for again.
const maxLines = 24

// Boundary is a change of class along one line of a refined sweep. It was found at the sweep's resolution, at the
// finer one, or at both.
type Boundary struct {
	Line   string `json:"line,omitempty"`  // the values of the other axes
	Change string `json:"change"`          // the classes below and above the boundary
	Value  string `json:"value,omitempty"` // its position at the sweep's resolution, if it was found there
	Fine   string `json:"fine,omitempty"`  // its position at the finer resolution, if it was found there
	// Survives says that it was found at both, and moved by at most [Limit] times the length of the axis.
	Survives bool `json:"survives"`
}

// checkBoundaries picks at random some of the lines on which the sweep found boundaries. It searches each again at the
// sweep's resolution and at the finer one, and adds what it finds to the report.
func (c *checker) checkBoundaries(ctx context.Context, stored *refine.Map, r *Report) error {
	s := c.sweep
	axis := &s.Grid[s.Refine.Axis]
	if slices.ContainsFunc(c.params, func(k resolutionParam) bool { return k.id == axis.Param }) {
		return nil // the sweep refines along a resolution parameter, so its boundaries are effects of resolution
	}
	counts := map[int]int{}
	var lines []int
	for _, b := range stored.Boundaries {
		if counts[b.Line]++; counts[b.Line] == 1 {
			lines = append(lines, b.Line)
		}
	}
	r.Along, r.Lines = stored.Param().Name, len(lines)
	c.random.Shuffle(len(lines), func(i, j int) { lines[i], lines[j] = lines[j], lines[i] })
	lines = lines[:min(len(lines), maxLines)]

	// Keep the lines that fit in a quarter of the remaining budget, which leaves the rest for the search for a
	// setting. The first line may use more. A line costs its grid points, and a bisection for each boundary.
	sampleCost := c.forecast(c.sample, c.uniform(1)) + c.forecast(c.sample, c.uniform(comparisonFactor))
	perPoint := sampleCost.Seconds() / float64(len(c.sample))
	reserve := c.budgetLeft * 3 / 4
	for i, line := range lines {
		// perPoint assumes that all threads are busy, but a bisection solves one point at a time.
		cost := seconds(perPoint * float64(axis.Len()+counts[line]*s.BisectionSteps()*len(c.solvers)))
		if i > 0 && c.budgetLeft-cost < reserve || c.spend(cost) != nil {
			lines = lines[:i]
			break
		}
	}
	slices.Sort(lines)
	for _, line := range lines {
		coarse, err := refine.SearchLine(s, line, c.classifier(ctx, c.uniform(1)))
		if err != nil {
			return err
		}
		fine, err := refine.SearchLine(s, line, c.classifier(ctx, c.uniform(comparisonFactor)))
		if err != nil {
			return err
		}
		r.Boundaries = append(r.Boundaries, matchBoundaries(coarse, fine, describeLine(s, line))...)
		r.LinesTried++
	}
	return nil
}

// classifier returns a function that solves the points of a design at a level and returns their classes. The class is
// empty for a point that is excluded or whose solution is not reliable.
func (c *checker) classifier(ctx context.Context, l level) refine.Classify {
	s := c.sweep
	outputs := s.Refine.Where.OutputNames(s.Spec())
	return func(d sweep.Design) ([]string, error) {
		var points []schema.Point
		var indices []int
		for i := range d.Len() {
			if p := s.NewPoint(); s.Includes(d, i, p) {
				d.Point(i, p)
				points, indices = append(points, p), append(indices, i)
			}
		}
		solutions, err := c.solve(ctx, points, l)
		classes := make([]string, d.Len())
		for k, solved := range solutions {
			if solved.reliable(outputs...) {
				classes[indices[k]] = s.Refine.Class(s.Refine.Where.Eval(slices.Concat(solved.point, solved.scalars)))
			}
		}
		return classes, err
	}
}

// describeLine names a line by its case labels and the values of the parameters that are constant along it.
func describeLine(s *sweep.Sweep, line int) string {
	p := s.NewPoint()
	settings := slices.Clone(s.Point(line, p))
	for _, id := range s.LineParams() {
		settings = append(settings, s.Setting(id, p[id]))
	}
	return strings.Join(settings, ", ")
}

// matchBoundaries pairs the boundaries that one line has at the two resolutions. Two boundaries can be paired if they
// separate the same classes, and the closest pairs are made first. The result lists the coarse boundaries, and then the
// fine ones that were left unpaired.
func matchBoundaries(coarse, fine *refine.Map, line string) []Boundary {
	s := coarse.Sweep
	position := func(v float64) float64 {
		if s.Refine.Log {
			return math.Log(v)
		}
		return v
	}
	axis, first, last := &s.Grid[s.Refine.Axis], math.Inf(1), math.Inf(-1)
	for i := range axis.Len() {
		first, last = min(first, position(axis.Value(i))), max(last, position(axis.Value(i)))
	}

	type pair struct {
		coarse, fine int
		shift        float64 // the distance between the two, as a fraction of the length of the axis
	}
	var pairs []pair
	for i, a := range coarse.Boundaries {
		for j, b := range fine.Boundaries {
			if a.Below == b.Below && a.Above == b.Above {
				distance := math.Abs(position(coarse.Value(a)) - position(fine.Value(b)))
				pairs = append(pairs, pair{i, j, distance / (last - first)})
			}
		}
	}
	slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Compare(a.shift, b.shift) })

	found := make([]Boundary, len(coarse.Boundaries))
	for i, b := range coarse.Boundaries {
		found[i] = Boundary{Line: line, Change: b.Below + " → " + b.Above, Value: formatBoundary(coarse, b)}
	}
	paired := make([]bool, len(fine.Boundaries))
	for _, p := range pairs {
		if b := &found[p.coarse]; b.Fine == "" && !paired[p.fine] {
			b.Fine, b.Survives = formatBoundary(fine, fine.Boundaries[p.fine]), p.shift <= Limit
			paired[p.fine] = true
		}
	}
	for j, b := range fine.Boundaries {
		if !paired[j] {
			found = append(found, Boundary{
				Line: line, Change: b.Below + " → " + b.Above, Fine: formatBoundary(fine, b),
			})
		}
	}
	return found
}

// formatBoundary formats the position of a boundary. On an axis of discrete values, such as whole numbers or dates,
// that is the first value above the boundary.
func formatBoundary(m *refine.Map, b refine.Boundary) string {
	if m.Param().Kind != schema.Float {
		return m.Param().Format(b.Upper)
	}
	return strconv.FormatFloat(m.Value(b), 'g', 4, 64)
}

// seconds converts a number of seconds to a duration. It caps the number so that the duration cannot overflow.
func seconds(s float64) time.Duration { return time.Duration(min(s, 1e9) * float64(time.Second)) }
