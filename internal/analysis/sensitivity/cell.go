package sensitivity

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/schema"
)

const (
	// noiseTolerance is the relative difference below which two values are taken to differ only by solver noise.
	noiseTolerance = 1e-9
	// maxDroppedShare is the largest fraction of the groups that may be dropped for being incomplete. A group is more
	// likely to be complete if the inputs that change within it matter little to whether a point has a value. The
	// complete groups are therefore not a random subset, and dropping many biases the indices.
	maxDroppedShare = 0.05
	// minBinnedGroups is the smallest number of groups from which means within bins are estimated.
	minBinnedGroups = 32
)

// analyseCell computes the indices of one response, or sets [Cell.Refusal] if they cannot be computed.
func (a *Analysis) analyseCell(s *cellSample, r response) Cell {
	complete, nonEmpty, included := s.classifyGroups(r.values)
	c := Cell{Position: r.position, Groups: len(complete), Dropped: included - len(complete), Warned: r.warned}
	c.missing, c.mixed = r.missing, r.mixed
	groups := complete
	if s.groupSize > 1 && float64(c.Dropped) > maxDroppedShare*float64(included) {
		groups, c.Rows = nonEmpty, countValues(r.values)
	}
	// The Sobol estimators need complete groups, and a rank correlation needs an output whose values have an order.
	// Binning needs neither, but gives only S1.
	binned := s.Kind == sweep.Sobol && c.Rows > 0 || s.Kind == sweep.Latin && a.isChoice()
	values := s.selectGroups(r.values, groups)
	c.Refusal = cmp.Or(r.refusal, a.sampleRefusal(s, &c, len(groups), binned), a.constantRefusal(values, r.maxAbs))
	if c.Refusal != "" {
		return c
	}
	if a.Ranked {
		values = normalisedRanks(values)
	}
	components := a.components(values)
	var estimate estimator
	switch {
	case binned:
		estimate = binnedFirstOrder(s, groups, components)
	case s.Kind == sweep.Sobol:
		estimate = sobol(s, components)
	case s.Kind == sweep.Morris:
		estimate = morris(s, groups, values, a.isChoice())
	default:
		estimate = prcc(s, groups, values)
	}
	if c.Indices = bootstrap(estimate, len(groups), s.Seed); c.Indices == nil {
		c.Refusal = "it, or an input, is constant over nearly all of the sample; raise n, or widen the ranges"
	} else if a.Statistics[0] != "PRCC" { // PRCC uses only ranks, which have no outliers
		c.Outliers = countOutlierGroups(components, s.groupSize)
	}
	return c
}

// missingReason returns a clause that says why some groups of the cell are incomplete.
func (a *Analysis) missingReason(c *Cell) string {
	if c.missing != "" {
		return c.missing
	}
	if c.Warned > 0 {
		return fmt.Sprintf("%d point(s) have a warning about %s, and any others are not ok or have no value", c.Warned,
			a.Output.Name)
	}
	return "a point in them is not ok or has no " + a.Output.Name
}

// sampleRefusal returns the reason why the estimator cannot use a sample with so many usable groups, or "" if it can.
func (a *Analysis) sampleRefusal(s *cellSample, c *Cell, groups int, binned bool) string {
	minGroups := 2
	if binned {
		minGroups = minBinnedGroups
	} else if s.Kind == sweep.Latin {
		minGroups = len(s.Vary) + 3
	}
	switch grouped := len(s.Factors) < len(s.Vary); {
	case groups < minGroups && c.Dropped == 0:
		return fmt.Sprintf("it takes %d sample groups, and there are %d; raise n", minGroups, groups)
	case groups < minGroups:
		return fmt.Sprintf("only %d of %d sample groups are usable (%s); raise n, or narrow the ranges", groups,
			c.Groups+c.Dropped, a.missingReason(c))
	case binned && grouped && s.Kind == sweep.Latin:
		return "a Latin hypercube cannot tell how a group of inputs bears on a choice; use `design: sobol`"
	case binned && grouped:
		return fmt.Sprintf("%d of %d sample groups are not whole (%s), which would bias the indices, "+
			"and the estimator for such a sample takes no grouped inputs; narrow the ranges, or remove `group`",
			c.Dropped, c.Groups+c.Dropped, a.missingReason(c))
	}
	return ""
}

// constantRefusal returns a refusal if the values differ only by noise relative to scale, and otherwise "".
func (a *Analysis) constantRefusal(values []float64, scale float64) string {
	present := withoutNulls(values)
	if len(present) == 0 || slices.Max(present)-slices.Min(present) > noiseTolerance*scale {
		return ""
	}
	value := fmt.Sprint(sweep.Round(present[0]))
	if a.isChoice() {
		value = a.formula.Choices[int(present[0])]
	}
	return fmt.Sprintf("it is constant (%s) over the sample, so nothing explains its variation; "+
		"choose another output, or wider ranges", value)
}

// normalisedRanks replaces each value by its rank divided by the number of values, and leaves nulls as they are. Values
// that differ only by solver noise get the same rank, because ranking would otherwise magnify the noise.
func normalisedRanks(values []float64) []float64 {
	ranked := ranks(withoutNulls(values), noiseTolerance)
	normalised, n := slices.Clone(values), float64(len(ranked))
	for i, v := range values {
		if !schema.IsNull(v) {
			normalised[i], ranked = ranked[0]/n, ranked[1:]
		}
	}
	return normalised
}

// components returns the series whose variances add up to the variance of the response. For a number that is the
// response itself, and for a choice it is one indicator for each class. Each is centred, because products of values
// with a large mean would be dominated by noise. All are divided by one common scale, so that their squares cannot
// overflow.
func (a *Analysis) components(values []float64) [][]float64 {
	components := [][]float64{slices.Clone(values)}
	if a.isChoice() {
		components = indicators(values)
	}
	largest := 0.0
	for _, component := range components {
		mean, n := 0.0, float64(countValues(component))
		for _, v := range component {
			if !schema.IsNull(v) {
				mean, largest = mean+v/n, max(largest, math.Abs(v))
			}
		}
		floats.AddConst(-mean, component)
	}
	for _, component := range components {
		for i := range component {
			component[i] /= largest
		}
	}
	return components
}

// indicators returns one series for each distinct value, which is 1 where that value occurs and 0 elsewhere. Nulls stay
// null.
func indicators(values []float64) [][]float64 {
	classes := slices.Compact(slices.Sorted(slices.Values(withoutNulls(values))))
	components := make([][]float64, len(classes))
	for k, class := range classes {
		components[k] = make([]float64, len(values))
		for i, v := range values {
			if v == class {
				components[k][i] = 1
			} else if schema.IsNull(v) {
				components[k][i] = v
			}
		}
	}
	return components
}

// countOutlierGroups returns the smallest number of groups that together hold more than half of the variance, if that
// is only a handful, and otherwise 0. Such groups decide the indices. The bootstrap only resamples the groups that it
// has, so its intervals do not allow for the next extreme group, and are too narrow.
func countOutlierGroups(components [][]float64, groupSize int) int {
	squares := make([]float64, len(components[0])/groupSize)
	for _, component := range components {
		for i, v := range component {
			if !schema.IsNull(v) {
				squares[i/groupSize] += v * v
			}
		}
	}
	slices.Sort(squares)
	n, rest := len(squares), floats.Sum(squares)/2
	for k := 1; k <= min(n/32, max(5, n/500)); k++ {
		if rest -= squares[n-k]; rest < 0 {
			return k
		}
	}
	return 0
}

func withoutNulls(values []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(values), schema.IsNull)
}
