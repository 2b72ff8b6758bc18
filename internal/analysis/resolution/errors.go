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
	// InCell is P90 by the spread within each point's own cell, where the sweep is a sample of several.
	// Sensitivity indices explain that spread, which can be far less than the one between the cells.
	InCell float64 `json:"p90_in_cell,omitempty"`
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
	return max(e.P90, e.InCell)
}

// ExceedsLimit reports whether the error exceeds the [Limit].
func (e *Error) ExceedsLimit() bool { return e.Size() > Limit }

// compare returns the errors of the sample at one level, by a finer one.
func (c *checker) compare(ctx context.Context, coarse, fine level) ([]Error, error) {
	atCoarse, err := c.solveSample(ctx, coarse)
	if err != nil {
		return nil, err
	}
	atFine, err := c.solveSample(ctx, fine)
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

func (c *checker) errorOf(o *schema.Output, all valuePairs, byCell map[int]valuePairs) Error {
	scale := all.spread(tailPercent)
	if c.onlyResolutionVaries() {
		scale = all.maxAbs()
	}
	errs := all.errors(o, scale)
	slices.Sort(errs)
	e := Error{Output: o.Name, Median: percentile(errs, 50), P90: percentile(errs, 90), Points: len(errs)}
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

// onlyResolutionVaries reports whether the sample is one point at several resolutions, as in a study of
// convergence. Its spread is then itself an error.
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

// valuePair is an output at one point, at a coarser and a finer resolution. One of them may be null.
type valuePair struct{ coarse, fine float64 }

type valuePairs []valuePair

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

// maxAbs is that of the largest value.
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

// tailPercent is the percentage at each end of the values that their spread leaves out.
const tailPercent = 5

// tailPercentFor is the percentile of n values that stands for the tail of all that they were drawn from.
// The least of 8 is on average at the 11th percentile already.
func tailPercentFor(n int) float64 { return max(0, (tailPercent*float64(n+1)-100)/float64(n-1)) }

// spread is that of the finer values without a percentage at each end, or their size where they are
// nearly all one value.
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

// percentile interpolates between ranks, as R and NumPy do.
func percentile(sorted []float64, percent float64) float64 {
	rank := percent / 100 * float64(len(sorted)-1)
	below, above := sorted[int(rank)], sorted[int(math.Ceil(rank))]
	return below + (above-below)*(rank-math.Floor(rank))
}
