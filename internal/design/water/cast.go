// Package water holds measured water as the models use it: the cleaned profiles of one station.
package water

// Cast is the water at one station.
type Cast struct {
	Name string
	// Date is in days since 1970-01-01, and the place in degrees north and east. Each is NaN if unknown.
	Date, Latitude, Longitude float64

	// Depth rises from 0 to at least 1000 m. Profiles are linear between two depths, but for light,
	// whose logarithm is. Below the last depth light keeps its attenuation and the rest their values.
	Depth []float64

	Temperature Profile // °C
	Food        Profile // in the file's unit, 0 below the productive zone
	Light       Profile // share of that at the surface: above 0, and never rising with depth
	Oxygen      Profile // µmol/kg

	// Notes say what was read, dropped and extrapolated.
	Notes []string
	// Warnings are those notes that say the file may not hold the casts that the user takes it to. They are not stored.
	Warnings []string
}

// Profile is one quantity of a [Cast]. The zero Profile is one that is absent or unusable.
type Profile struct {
	Values []float64 // one for each depth of the cast
	End    float64   // m; below it the values are extrapolated

	// A few hundred of the measurements, in the unit of Values. They serve only to be drawn.
	RawDepth, RawValues []float64
}

// Measured reports whether the cast has this profile.
func (p *Profile) Measured() bool { return p.Values != nil }
