package resolution

import (
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/dielsweep/dielsweep/schema"
)

// Limit is the largest error of an output that is accepted without a caveat.
const Limit = 0.05

// OutputError is the discretisation error of one output, summarised over the points of the sample.
//
// The error at one point is the distance between the coarse and the fine value, divided by the spread of the fine
// values from their 5th to their 95th percentile. It is 1 if the output is a choice that changes, or if only one of the
// two values is defined.
type OutputError struct {
	Output string  `json:"output"`
	Median float64 `json:"median"`
	P90    float64 `json:"p90"`
	Points int     `json:"points"` // the number of points at which the output could be compared
	// InCell is like P90, but divides by the spread within each point's own cell. It is 0 unless the sweep has several
	// cells. Sensitivity indices explain the spread within a cell, which can be far smaller than the spread between
	// cells.
	InCell float64 `json:"p90_in_cell,omitempty"`
	// Changed is the fraction of the points at which a choice changes. It is 0 for any other kind of output.
	Changed float64 `json:"changed,omitempty"`
	// If the error exceeds the limit, Setting is the coarsest setting found that brings it within the limit, and Factor
	// is how many times finer than the sweep that is. Every finer setting that was tried passed too.
	Setting string  `json:"setting,omitempty"`
	Factor  float64 `json:"factor,omitempty"`
}

// Size returns the one number that is compared with [Limit].
func (e *OutputError) Size() float64 {
	if e.Changed > 0 {
		return e.Changed
	}
	return max(e.P90, e.InCell)
}

// ExceedsLimit reports whether the error exceeds the [Limit].
func (e *OutputError) ExceedsLimit() bool { return e.Size() > Limit }

// compare solves the sample at two levels, and returns the errors of the coarse level as measured against the fine one.
// It covers the scalar outputs, except for the certificate and those that the model says to ignore. An output is left
// out if it cannot be compared at any point.
func (c *checker) compare(ctx context.Context, coarse, fine level) ([]OutputError, error) {
	atCoarse, err := c.solveSample(ctx, coarse)
	if err != nil {
		return nil, err
	}
	atFine, err := c.solveSample(ctx, fine)
	if err != nil {
		return nil, err
	}
	spec, found := c.sweep.Spec(), []OutputError{}
	for id := range spec.Outputs {
		o := &spec.Outputs[id]
		named := func(name string) bool { return strings.EqualFold(name, o.Name) }
		describesSolver := named(spec.Certificate) || slices.ContainsFunc(spec.Resolution.Ignore, named)
		if o.Kind.IsList() || o.Group != schema.Scalars || describesSolver {
			continue
		}
		var all valuePairs
		byCell := map[int]valuePairs{}
		for i := range atCoarse {
			if !atCoarse[i].reliable(o.Name) || !atFine[i].reliable(o.Name) {
				continue
			}
			p := valuePair{atCoarse[i].scalars[id], atFine[i].scalars[id]}
			if schema.IsNull(p.coarse) && schema.IsNull(p.fine) {
				continue
			}
			all = append(all, p)
			if c.cells != nil {
				byCell[c.cells[i]] = append(byCell[c.cells[i]], p)
			}
		}
		if all != nil {
			found = append(found, c.errorOf(o, all, byCell))
		}
	}
	return found, nil
}

// errorOf summarises the errors of one output. byCell holds the same pairs as all, grouped by cell, and is empty unless
// the sweep has several cells.
func (c *checker) errorOf(o *schema.Output, all valuePairs, byCell map[int]valuePairs) OutputError {
	scale := all.spread(tailPercent)
	if c.onlyResolutionVaries() {
		scale = all.maxAbs()
	}
	errs := all.errors(o, scale)
	slices.Sort(errs)
	e := OutputError{Output: o.Name, Median: percentile(errs, 50), P90: percentile(errs, 90), Points: len(errs)}
	if o.Kind == schema.Choice {
		e.Changed = stat.Mean(errs, nil)
	} else if len(byCell) > 0 {
		errs = errs[:0]
		for _, cell := range byCell {
			errs = append(errs, cell.errors(o, cell.spread(tailPercentFor(len(cell))))...)
		}
		slices.Sort(errs)
		e.InCell = percentile(errs, 90)
	}
	return e
}

// onlyResolutionVaries reports whether the points of the sample differ only in their resolution parameters, as in a
// convergence study. The spread of an output is then itself a discretisation error, and cannot serve as the scale of
// the errors.
func (c *checker) onlyResolutionVaries() bool {
	same := func(a, b float64) bool { return a == b || schema.IsNull(a) && schema.IsNull(b) }
	for _, p := range c.sample {
		first := slices.Clone(c.sample[0])
		for _, param := range c.params {
			first[param.id] = p[param.id]
		}
		if !slices.EqualFunc(first, p, same) {
			return false
		}
	}
	return true
}

// valuePair is the value of an output at one point, at a coarse and a fine level. At most one of the two is null.
type valuePair struct{ coarse, fine float64 }

// valuePairs holds the values of one output at several points.
type valuePairs []valuePair

// errors returns the error at each point, as [OutputError] defines it, with scale in place of the spread.
func (all valuePairs) errors(o *schema.Output, scale float64) []float64 {
	errs := make([]float64, len(all))
	for i, p := range all {
		switch {
		case p.coarse == p.fine:
		case o.Kind == schema.Choice || schema.IsNull(p.coarse) || schema.IsNull(p.fine):
			errs[i] = 1
		default:
			errs[i] = math.Abs(p.coarse-p.fine) / scale
		}
	}
	return errs
}

// maxAbs returns the largest magnitude of any value, coarse or fine.
func (all valuePairs) maxAbs() (size float64) {
	for _, p := range all {
		for _, v := range [...]float64{p.coarse, p.fine} {
			if !schema.IsNull(v) {
				size = max(size, math.Abs(v))
			}
		}
	}
	return size
}

// tailPercent is the percentage of the values at each end that is left out of their spread.
const tailPercent = 5

// tailPercentFor returns the percentile of a sample of n values that estimates the tailPercent percentile of the
// population that they were drawn from. A small sample needs less trimming, or none: the smallest of 8 values lies on
// average at the population's 11th percentile.
func tailPercentFor(n int) float64 { return max(0, (tailPercent*float64(n+1)-100)/float64(n-1)) }

// spread returns the range of the fine values, leaving out a percentage of them at each end. If that range is only
// numerical noise, the output is constant, and spread returns its magnitude instead.
func (all valuePairs) spread(percent float64) float64 {
	const noise = 1e-6
	var finer []float64
	for _, p := range all {
		if !schema.IsNull(p.fine) {
			finer = append(finer, p.fine)
		}
	}
	if finer != nil {
		slices.Sort(finer)
		if spread := percentile(finer, 100-percent) - percentile(finer, percent); spread > noise*all.maxAbs() {
			return spread
		}
	}
	return all.maxAbs()
}

// percentile returns a percentile of sorted values. It interpolates between ranks, as R and NumPy do by default.
func percentile(sorted []float64, percent float64) float64 {
	rank := percent / 100 * float64(len(sorted)-1)
	below, above := sorted[int(rank)], sorted[int(math.Ceil(rank))]
	return below + (above-below)*(rank-math.Floor(rank))
}
