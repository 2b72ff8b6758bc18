package resolution

import (
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/dielsweep/dielsweep/schema"
)

// Limit is the error above which an output is off.
const Limit = 0.05

// Error is what resolution does to one output, over the points that were tried.
//
// At a point it is the distance from the finer value, as a share of the spread of the finer values
// from their 5th to their 95th percentile. It is 1 where a choice changes, or only one value is defined.
type Error struct {
	Output string  `json:"output"`
	Median float64 `json:"median"`
	P90    float64 `json:"p90"`
	Points int     `json:"points"`
	// Changed is the share of the points at which a choice changes.
	Changed float64 `json:"changed,omitempty"`
	// Setting is the coarsest that was found to do, for an output that is off, and Factor how many
	// times finer than the sweep it is. The finer settings that were tried do too.
	Setting string  `json:"setting,omitempty"`
	Factor  float64 `json:"factor,omitempty"`
}

// Size is the error that is held to the [Limit].
func (e *Error) Size() float64 {
	if e.Changed > 0 {
		return e.Changed
	}
	return e.P90
}

// Off reports whether the error exceeds the [Limit].
func (e *Error) Off() bool { return e.Size() > Limit }

// compare returns the errors of the sample at one level, by a finer one.
func (c *checker) compare(ctx context.Context, coarse, fine level) ([]Error, error) {
	got, err := c.at(ctx, coarse)
	if err != nil {
		return nil, err
	}
	want, err := c.at(ctx, fine)
	if err != nil {
		return nil, err
	}
	spec, found := c.sweep.Spec(), []Error{}
	for id := range spec.Outputs {
		o := &spec.Outputs[id]
		named := func(name string) bool { return strings.EqualFold(name, o.Name) }
		if o.Kind.IsList() || o.Group != schema.Scalars || named(spec.Certificate) || slices.ContainsFunc(spec.Resolution.Ignore, named) {
			continue
		}
		var a, b []float64
		for i := range got {
			if got[i].reliable(o.Name) && want[i].reliable(o.Name) && !(schema.IsNull(got[i].scalars[id]) && schema.IsNull(want[i].scalars[id])) {
				a, b = append(a, got[i].scalars[id]), append(b, want[i].scalars[id])
			}
		}
		if a != nil {
			found = append(found, errorOf(o, a, b))
		}
	}
	return found, nil
}

func errorOf(o *schema.Output, got, want []float64) Error {
	scale, errs := spread(got, want), make([]float64, len(got))
	for i := range got {
		switch {
		case got[i] == want[i]:
		case o.Kind == schema.Choice || schema.IsNull(got[i]) || schema.IsNull(want[i]):
			errs[i] = 1
		default:
			errs[i] = math.Abs(got[i]-want[i]) / scale
		}
	}
	slices.Sort(errs)
	e := Error{Output: o.Name, Median: percentile(errs, 50), P90: percentile(errs, 90), Points: len(errs)}
	if o.Kind == schema.Choice {
		e.Changed = stat.Mean(errs, nil)
	}
	return e
}

// spread is that of the finer values. Where they are nearly all one value, as in a sweep of one point,
// it is the output's greatest size.
func spread(got, want []float64) float64 {
	const noise = 1e-6
	size := 0.0
	for _, v := range slices.Concat(got, want) {
		if !schema.IsNull(v) {
			size = max(size, math.Abs(v))
		}
	}
	if sorted := slices.DeleteFunc(slices.Sorted(slices.Values(want)), schema.IsNull); len(sorted) > 0 {
		if spread := percentile(sorted, 95) - percentile(sorted, 5); spread > noise*size {
			return spread
		}
	}
	return size
}

// percentile interpolates between ranks, as R and NumPy do.
func percentile(sorted []float64, percent float64) float64 {
	rank := percent / 100 * float64(len(sorted)-1)
	below, above := sorted[int(rank)], sorted[int(math.Ceil(rank))]
	return below + (above-below)*(rank-math.Floor(rank))
}
