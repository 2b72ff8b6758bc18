package water

import "fmt"

// Cast is the cleaned measurements of the water at one place and time.
type Cast struct {
	Name string
	// Date is in days since 1970-01-01, and the position is in degrees north and east. Each is NaN if unknown.
	Date, Latitude, Longitude float64

	// Depth is the grid of all the profiles, in metres. It increases from 0 to at least 1000. Between two depths a
	// profile is linear, except for light, whose logarithm is linear. Below the last depth, light keeps its last
	// attenuation, and the other profiles keep their last values.
	Depth []float64

	Temperature Profile // °C
	Food        Profile // in the file's unit; 0 below the productive zone
	Light       Profile // as a share of the light at the surface; above 0, and never increasing with depth
	Oxygen      Profile // µmol/kg

	// Notes say what was read, dropped and extrapolated.
	Notes []string
	// Warnings are those of the notes which say that the file may not hold the casts that the user expects. They are
	// shown when a sweep reads the file, and are not stored.
	Warnings []string
}

// Profile is one quantity of a [Cast]. The zero Profile stands for a quantity that is absent or unusable.
type Profile struct {
	Values []float64 // one for each depth of the cast
	End    float64   // m; the measurements end here, and deeper values are extrapolated

	// RawDepth and RawValues are a few hundred of the original measurements, in the unit of Values. They are used
	// only for plots.
	RawDepth, RawValues []float64
}

// Measured reports whether the cast has this profile.
func (p *Profile) Measured() bool { return p.Values != nil }

// EndsAbove reports whether more than 5% of a species is below the end of the measurements, which is worth a warning.
// shares holds its share at each of the depths, or is empty if it is absent.
func (p *Profile) EndsAbove(depths, shares []float64) bool {
	below := 0.0
	for i, share := range shares {
		if depths[i] >= p.End {
			below += share
		}
	}
	return below > 0.05
}

// Quantity is one of the four things that a cast can measure.
type Quantity int

// The quantities, in the order in which they are listed and stored.
const (
	Temperature Quantity = iota
	Food
	Light
	Oxygen
)

// Quantities lists every quantity, in order.
var Quantities = [...]Quantity{Temperature, Food, Light, Oxygen}

// String returns the quantity's name in sweep files and messages.
func (q Quantity) String() string { return [...]string{"temperature", "food", "light", "oxygen"}[q] }

// Profile returns the cast's profile of a quantity.
func (c *Cast) Profile(q Quantity) *Profile {
	return [...]*Profile{&c.Temperature, &c.Food, &c.Light, &c.Oxygen}[q]
}

// ExtrapolationWarning returns the warning for a row whose animals are below the end of a measured profile.
func (c *Cast) ExtrapolationWarning(q Quantity) string {
	return fmt.Sprintf("animals are below %.0f m, where the cast's %s ends and is taken to stay the same", c.Profile(q).End, q)
}
