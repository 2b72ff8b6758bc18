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

const maxLines = 24

// Boundary is a boundary of a refined sweep, or one that only a finer resolution has.
type Boundary struct {
	Line   string `json:"line,omitempty"` // the values of the other axes
	Change string `json:"change"`         // its two classes
	Value  string `json:"value,omitempty"`
	Fine   string `json:"fine,omitempty"`
	// Survives says that the finer resolution has it too, within [Limit] of the axis' length.
	Survives bool `json:"survives"`
}

// checkBoundaries searches some of the lines that have boundaries again, at both resolutions.
func (c *checker) checkBoundaries(ctx context.Context, stored *refine.Map, r *Report) error {
	s := c.sweep
	axis := &s.Grid[s.Refine.Axis]
	if slices.ContainsFunc(c.params, func(k resolutionParam) bool { return k.id == axis.Param }) {
		return nil // such a boundary is one of resolution itself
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

	perPoint := (c.forecast(c.sample, c.uniform(1)) + c.forecast(c.sample, c.uniform(refinementFactor))).Seconds() / float64(len(c.sample))
	reserve := c.budgetLeft * 3 / 4 // for the search for a setting
	for i, line := range lines {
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
		fine, err := refine.SearchLine(s, line, c.classifier(ctx, c.uniform(refinementFactor)))
		if err != nil {
			return err
		}
		r.Boundaries = append(r.Boundaries, matchBoundaries(coarse, fine, describeLine(s, line))...)
		r.LinesTried++
	}
	return nil
}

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
		for k, a := range solutions {
			if a.reliable(outputs...) {
				classes[indices[k]] = s.Refine.Class(s.Refine.Where.Eval(slices.Concat(a.point, a.scalars)))
			}
		}
		return classes, err
	}
}

func describeLine(s *sweep.Sweep, line int) string {
	p := s.NewPoint()
	settings := slices.Clone(s.Point(line, p))
	for _, id := range s.CellParams() {
		if id != s.Grid[s.Refine.Axis].Param {
			settings = append(settings, s.Setting(id, p[id]))
		}
	}
	return strings.Join(settings, ", ")
}

// matchBoundaries pairs the boundaries of one line that part the same classes, the nearest first.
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
		shift        float64
	}
	var pairs []pair
	for i, a := range coarse.Boundaries {
		for j, b := range fine.Boundaries {
			if a.Below == b.Below && a.Above == b.Above {
				pairs = append(pairs, pair{i, j, math.Abs(position(coarse.Value(a))-position(fine.Value(b))) / (last - first)})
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
			b.Fine, b.Survives, paired[p.fine] = formatBoundary(fine, fine.Boundaries[p.fine]), p.shift <= Limit, true
		}
	}
	for j, b := range fine.Boundaries {
		if !paired[j] {
			found = append(found, Boundary{Line: line, Change: b.Below + " → " + b.Above, Fine: formatBoundary(fine, b)})
		}
	}
	return found
}

func formatBoundary(m *refine.Map, b refine.Boundary) string {
	if m.Param().Kind != schema.Float {
		return m.Param().Format(b.Upper)
	}
	return strconv.FormatFloat(m.Value(b), 'g', 4, 64)
}

func seconds(s float64) time.Duration { return time.Duration(min(s, 1e9) * float64(time.Second)) }
