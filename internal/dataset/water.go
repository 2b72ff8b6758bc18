package dataset

import "github.com/dielsweep/dielsweep/internal/water"

// WaterUse implements [water.Taker], with no use for a model that has none.
func (v storedVersion) WaterUse() water.Use {
	if taker, ok := v.Model.(water.Taker); ok {
		return taker.WaterUse()
	}
	return water.Use{}
}

// InWater implements [water.Taker]. The binding was made from the stored spec, and carries its version.
func (v storedVersion) InWater(b *water.Binding) water.Model { return v.Model.(water.Taker).InWater(b) }
