package water

import (
	"errors"
	"fmt"
	"math"
)

// Quantity is one of the four things that a cast can measure.
type Quantity int

// The quantities, in the order in which they are listed and stored.
const (
	Temperature Quantity = iota
	Food
	Light
	Oxygen
)

// Quantities lists them all.
var Quantities = [...]Quantity{Temperature, Food, Light, Oxygen}

// String names the quantity as sweep files and messages do.
func (q Quantity) String() string { return [...]string{"temperature", "food", "light", "oxygen"}[q] }

// Profile returns the cast's profile of a quantity.
func (c *Cast) Profile(q Quantity) *Profile {
	return [...]*Profile{&c.Temperature, &c.Food, &c.Light, &c.Oxygen}[q]
}

// Limits of a cast that the models can use.
const (
	maxDepths = 20_000
	maxDepth  = 20_000 // m
)

var ranges = [...]struct{ least, most float64 }{
	Temperature: {-10, 100}, Food: {0, 1e12}, Light: {math.SmallestNonzeroFloat64, 1e3}, Oxygen: {0, 1e4},
}

// Check returns an error unless the cast keeps the promises that the models rely on.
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
		if !(v >= ranges[q].least && v <= ranges[q].most) {
			return fmt.Errorf("is %g at %g m", v, depths[i])
		}
		if q == Light && i > 0 && v > p.Values[i-1] {
			return fmt.Errorf("rises at %g m", depths[i])
		}
	}
	return nil
}
