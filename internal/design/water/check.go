package water

import (
	"errors"
	"fmt"
	"math"
)

// Limits on the grid of a cast.
const (
	maxDepths = 20_000 // the number of depths
	maxDepth  = 20_000 // m
)

// validRanges bounds the values of each quantity. The ranges are much wider than any sea's, since rejecting
// implausible measurements is the job of the cleaning.
var validRanges = [...]struct{ least, most float64 }{
	Temperature: {-10, 100}, Food: {0, 1e12}, Light: {math.SmallestNonzeroFloat64, 1e3}, Oxygen: {0, 1e4},
}

// Check returns an error unless the cast has the properties that the models rely on. Its depths must increase from 0,
// each measured profile must have a value in range at every depth, and light must never increase with depth.
func (c *Cast) Check() error {
	n := len(c.Depth)
	if n < 2 || n > maxDepths || c.Depth[0] != 0 || c.Depth[n-1] > maxDepth {
		return fmt.Errorf("it needs from 2 to %d depths, from 0 to at most %d m", maxDepths, maxDepth)
	}
	for i := 1; i < n; i++ {
		if !(c.Depth[i] > c.Depth[i-1]+1e-6) {
			return errors.New("its depths do not rise")
		}
	}
	for _, q := range Quantities {
		if err := c.Profile(q).check(q, c.Depth); err != nil {
			return fmt.Errorf("its %s %w", q, err)
		}
	}
	return nil
}

// check is [Cast.Check] for one profile. Its errors are worded to follow the name of the quantity.
func (p *Profile) check(q Quantity, depths []float64) error {
	switch {
	case len(p.RawDepth) != len(p.RawValues):
		return errors.New("has measurements without depths")
	case !p.Measured():
		return nil
	case len(p.Values) != len(depths):
		return fmt.Errorf("has %d values for %d depths", len(p.Values), len(depths))
	case !(p.End >= 0 && p.End <= maxDepth):
		return fmt.Errorf("ends at %g m", p.End)
	}
	for i, v := range p.Values {
		if !(v >= validRanges[q].least && v <= validRanges[q].most) {
			return fmt.Errorf("is %g at %g m", v, depths[i])
		}
		if q == Light && i > 0 && v > p.Values[i-1] {
			return fmt.Errorf("rises at %g m", depths[i])
		}
	}
	return nil
}
