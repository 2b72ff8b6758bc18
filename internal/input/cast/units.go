package cast

import (
	"math"
	"regexp"
	"strings"
)

// A conversion takes a value v to the unit of a cast, as (v + shift) × scale.
type conversion struct {
	spelling     *regexp.Regexp
	shift, scale float64
	most         float64 // what no sea exceeds, after conversion
}

const (
	seawater  = 1.025   // kg/l, to 0.4% in the upper kilometre of the ocean
	molarGas  = 44.6596 // µmol in a millilitre of oxygen
	molarMass = 31.9988 // g in a mole of oxygen
	deepest   = 11500.0 // m or dbar

	densestBloom = 500 // mg/m³ of chlorophyll
)

// The first of each is what a column without a unit is taken to be in.
var conversions = map[role][]conversion{
	depth: {
		{whole(`(saltwater|freshwater)?(m|meters?|metres?)`), 0, 1, deepest},
		{whole(`(saltwater|freshwater)?(ft|feet|foot)`), 0, 0.3048, deepest},
		{whole(`cm`), 0, 0.01, deepest},
		{whole(`km`), 0, 1000, deepest},
		{whole(`fathoms?`), 0, 1.8288, deepest},
		{whole(`db|dbars?|decibars?`), 0, 0.99, deepest},
	},
	pressure: {
		{whole(`db|dbars?|decibars?(10000pascals)?`), 0, 1, deepest},
		{whole(`bars?`), 0, 10, deepest},
		{whole(`psig?`), 0, 0.689476, deepest},
		{whole(`kpa`), 0, 0.1, deepest},
		{whole(`mpa`), 0, 100, deepest},
		{whole(`pa|pascals?`), 0, 1e-4, deepest},
	},
	temperature: {
		{whole(`(its90)?((deg(rees?)?|o)?(c|cel[cs]ius|centigrade)(degrees?)?)?(its90)?|deg(rees?)?`), 0, 1, 40},
		{whole(`(ip?ts68)(deg(rees?)?)?c?|degcip?ts68`), 0, 1 / 1.00024, 40},
		{whole(`(its90|ip?ts68)?(deg(rees?)?)?(f|fahrenheit)`), -32, 5.0 / 9, 40},
		{whole(`(deg(rees?)?)?(k|kelvins?)`), -273.15, 1, 40},
	},
	food: {
		{whole(`rfu|afu|fsu|au|counts?|relative`), 0, 1, 1e11},
		{whole(`mg(chla?)?m3|ug(chla?)?(l1?|dm3|kg1?)|ppb`), 0, 1, densestBloom},
	},
	light: {
		{whole(`u(mol|e|einsteins?)(photons?|quanta)?(m2s(ec)?1?|s(ec)?1?m2)|wm2|%`), 0, 1, 5000},
	},
	oxygen: {
		{whole(`u(mol|m)kg1?`), 0, 1, 700},
		{whole(`umol(l1?|dm3)|um|umolar|mmolm3`), 0, 1 / seawater, 700},
		{whole(`ml(l1?|dm3)|cm3dm3`), 0, molarGas / seawater, 700},
		{whole(`mlkg1?`), 0, molarGas, 700},
		{whole(`mg(l1?|dm3)|gm3|ppm`), 0, 1000 / molarMass / seawater, 700},
		{whole(`mgkg1?`), 0, 1000 / molarMass, 700},
		{whole(`molm3|mmoll1?`), 0, 1000 / seawater, 700},
		{whole(`mmolkg1?`), 0, 1000, 700},
		{whole(`molkg1?`), 0, 1e6, 700},
	},
}

var unitWords = strings.NewReplacer("μ", "u", "micro", "u", "milli", "m", "moles", "mol", "mole", "mol", "kilograms", "kg", "kilogram", "kg",
	"grams", "g", "gram", "g", "litres", "l", "liters", "l", "litre", "l", "liter", "l", "percent", "%", "per", "", "cubicmeter", "m3", "cubicmetre", "m3")

// garbled mends the µ and ° that a wrong encoding has spoilt, and the µ that ODV writes as an m in its Greek font.
var garbled = strings.NewReplacer("~$m~#", "u", "Â", "", "Î¼", "u", "?mol", "umol", "\ufffdmol", "umol")

func conversionOf(r role, unit string) (conversion, bool) {
	plain := unitWords.Replace(strings.Join(words(garbled.Replace(unit)), ""))
	for _, c := range conversions[r] {
		if c.spelling.MatchString(plain) {
			return c, true
		}
	}
	return conversion{}, false
}

// depthAt converts pressure in dbar to metres by Saunders and Fofonoff's formula for a standard ocean,
// as in UNESCO Technical Papers in Marine Science 44 (1983).
func depthAt(p, latitude float64) float64 {
	if math.IsNaN(latitude) {
		latitude = 45 // gravity is within 0.3% of that anywhere
	}
	x := math.Pow(math.Sin(latitude*math.Pi/180), 2)
	gravity := 9.780318*(1+(5.2788e-3+2.36e-5*x)*x) + 1.092e-6*p
	return (((-1.82e-15*p+2.279e-10)*p-2.2512e-5)*p + 9.72659) * p / gravity
}

// isFill reports whether v is one of the usual marks for no value. 999 and the like may be real.
func isFill(v float64) bool {
	switch v {
	case -9, -99, -999, -9999, -99999, -9.99, -9.999, -99.9, -99.99, -99.999, -999.9, -999.99, -999.999, -9999.9, -9999.99, -9.99e-29,
		9999, 99999, 999999, 9999.9, 9999.99:
		return true
	}
	return math.Abs(v) >= 1e30
}
