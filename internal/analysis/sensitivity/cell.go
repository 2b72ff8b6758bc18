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
	// noiseTolerance is the relative spread below which an output varies by a solver's noise alone.
	noiseTolerance = 1e-9
	// maxDroppedShare is the share of the groups that may be dropped. A group is likelier to stay whole
	// the less its inputs matter to whether a point has a value, so dropping many biases the rest.
	maxDroppedShare = 0.05
	// minBinnedGroups is how many groups it takes to estimate means within bins.
	minBinnedGroups = 32
)

func (a *Analysis) analyseCell(s *sample, r response) Cell {
	complete, nonEmpty, included := s.classifyGroups(r.values)
	c := Cell{Place: r.position, Groups: len(complete), Dropped: included - len(complete), Warned: r.warned, Refused: r.refused}
	groups := complete
	if s.groupSize > 1 && float64(c.Dropped) > maxDroppedShare*float64(included) {
		groups, c.Rows = nonEmpty, countValues(r.values)
	}
	binned := s.Kind == sweep.Sobol && c.Rows > 0 || s.Kind == sweep.Latin && a.isChoice()
	values := s.selectGroups(r.values, groups)
	if c.Refused = cmp.Or(c.Refused, a.sampleRefusal(s, &c, len(groups), binned), constantRefusal(a, values, r.maxAbs)); c.Refused != "" {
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
		c.Refused = "it, or an input, is constant over nearly all of the sample; raise n, or widen the ranges"
	} else if a.Statistics[0] != "PRCC" {
		c.Outliers = countOutlierGroups(components, s.groupSize)
	}
	return c
}

// missingReason says why points have no value.
func (a *Analysis) missingReason(c *Cell) string {
	if c.Warned > 0 {
		return fmt.Sprintf("%d point(s) have a warning about %s, and any others are not ok or have no value", c.Warned, a.Output.Name)
	}
	return "a point in them is not ok or has no " + a.Output.Name
}

func (a *Analysis) sampleRefusal(s *sample, c *Cell, groups int, binned bool) string {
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
		return fmt.Sprintf("only %d of %d sample groups are usable (%s); raise n, or narrow the ranges", groups, c.Groups+c.Dropped, a.missingReason(c))
	case binned && grouped && s.Kind == sweep.Latin:
		return "a Latin hypercube cannot tell how a group of inputs bears on a choice; use `design: sobol`"
	case binned && grouped:
		return fmt.Sprintf("%d of %d sample groups are not whole (%s), which would bias the indices, and the estimator for such a sample takes no grouped inputs; narrow the ranges, or remove `group`",
			c.Dropped, c.Groups+c.Dropped, a.missingReason(c))
	}
	return ""
}

func constantRefusal(a *Analysis, values []float64, scale float64) string {
	present := slices.DeleteFunc(slices.Clone(values), schema.IsNull)
	if len(present) == 0 || slices.Max(present)-slices.Min(present) > noiseTolerance*scale {
		return ""
	}
	value := fmt.Sprint(sweep.Round(present[0]))
	if a.isChoice() {
		value = a.formula.Choices[int(present[0])]
	}
	return fmt.Sprintf("it is constant (%s) over the sample, so nothing explains its variation; choose another output, or wider ranges", value)
}

// normalisedRanks replaces each value by the share of the values below it. Values that differ by a
// solver's noise alone count as equal, since ranks would make much of that noise.
func normalisedRanks(values []float64) []float64 {
	ranked := ranks(slices.DeleteFunc(slices.Clone(values), schema.IsNull), noiseTolerance)
	normalised, n := slices.Clone(values), float64(len(ranked))
	for i, v := range values {
		if !schema.IsNull(v) {
			normalised[i], ranked = ranked[0]/n, ranked[1:]
		}
	}
	return normalised
}

// components returns the parts whose variances add up to the output's: the output itself, or for a
// choice a 0 or 1 for each class. They are centred, since a large mean would drown products in
// noise, and all on one scale that keeps squares finite.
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

// indicators has, for each of the values that occur, 1 where it does and 0 elsewhere. Null stays null.
func indicators(values []float64) [][]float64 {
	classes := slices.Compact(slices.Sorted(slices.Values(slices.DeleteFunc(slices.Clone(values), schema.IsNull))))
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

// countOutlierGroups returns how few groups hold half of the variance, if that is a handful, and otherwise 0.
// They then decide the indices, and the bootstrap cannot know what the next such group would bring.
func countOutlierGroups(components [][]float64, scale int) int {
	squares := make([]float64, len(components[0])/scale)
	for _, component := range components {
		for i, v := range component {
			if !schema.IsNull(v) {
				squares[i/scale] += v * v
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
