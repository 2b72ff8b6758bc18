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
	maxValue     float64 // what no sea exceeds, after conversion
}

const (
	seawaterDensity     = 1.025   // kg/l, to 0.4% in the upper kilometre of the ocean
	oxygenPerMillilitre = 44.6596 // µmol in a millilitre of oxygen
	oxygenMolarMass     = 31.9988 // g in a mole of oxygen
	maxSeaDepth         = 11500.0 // m or dbar

	maxChlorophyll = 500 // mg/m³ of chlorophyll
)

// The first of each is what a column without a unit is taken to be in.
var conversions = map[role][]conversion{
	depth: {
		{fullMatch(`(saltwater|freshwater)?(m|meters?|metres?)`), 0, 1, maxSeaDepth},
		{fullMatch(`(saltwater|freshwater)?(ft|feet|foot)`), 0, 0.3048, maxSeaDepth},
		{fullMatch(`cm`), 0, 0.01, maxSeaDepth},
		{fullMatch(`km`), 0, 1000, maxSeaDepth},
		{fullMatch(`fathoms?`), 0, 1.8288, maxSeaDepth},
		{fullMatch(`db|dbars?|decibars?`), 0, 0.99, maxSeaDepth},
	},
	pressure: {
		{fullMatch(`db|dbars?|decibars?(10000pascals)?`), 0, 1, maxSeaDepth},
		{fullMatch(`bars?`), 0, 10, maxSeaDepth},
		{fullMatch(`psig?`), 0, 0.689476, maxSeaDepth},
		{fullMatch(`kpa`), 0, 0.1, maxSeaDepth},
		{fullMatch(`mpa`), 0, 100, maxSeaDepth},
		{fullMatch(`pa|pascals?`), 0, 1e-4, maxSeaDepth},
	},
	temperature: {
		{fullMatch(`(its90)?((deg(rees?)?|o)?(c|cel[cs]ius|centigrade)(degrees?)?)?(its90)?|deg(rees?)?`), 0, 1, 40},
		{fullMatch(`(ip?ts68)(deg(rees?)?)?c?|degcip?ts68`), 0, 1 / 1.00024, 40},
		{fullMatch(`(its90|ip?ts68)?(deg(rees?)?)?(f|fahrenheit)`), -32, 5.0 / 9, 40},
		{fullMatch(`(deg(rees?)?)?(k|kelvins?)`), -273.15, 1, 40},
	},
	food: {
		{fullMatch(`rfu|afu|fsu|au|counts?|relative`), 0, 1, 1e11},
		{fullMatch(`mg(chla?)?m3|ug(chla?)?(l1?|dm3|kg1?)|ppb`), 0, 1, maxChlorophyll},
	},
	light: {
		{fullMatch(`u(mol|e|einsteins?)(photons?|quanta)?(m2s(ec)?1?|s(ec)?1?m2)|wm2|%`), 0, 1, 5000},
	},
	oxygen: {
		{fullMatch(`u(mol|m)kg1?`), 0, 1, 700},
		{fullMatch(`umol(l1?|dm3)|um|umolar|mmolm3`), 0, 1 / seawaterDensity, 700},
		{fullMatch(`ml(l1?|dm3)|cm3dm3`), 0, oxygenPerMillilitre / seawaterDensity, 700},
		{fullMatch(`mlkg1?`), 0, oxygenPerMillilitre, 700},
		{fullMatch(`mg(l1?|dm3)|gm3|ppm`), 0, 1000 / oxygenMolarMass / seawaterDensity, 700},
		{fullMatch(`mgkg1?`), 0, 1000 / oxygenMolarMass, 700},
		{fullMatch(`molm3|mmoll1?`), 0, 1000 / seawaterDensity, 700},
		{fullMatch(`mmolkg1?`), 0, 1000, 700},
		{fullMatch(`molkg1?`), 0, 1e6, 700},
	},
}

var unitAbbreviations = strings.NewReplacer("μ", "u", "micro", "u", "milli", "m", "moles", "mol", "mole", "mol", "kilograms", "kg", "kilogram", "kg",
	"grams", "g", "gram", "g", "litres", "l", "liters", "l", "litre", "l", "liter", "l", "percent", "%", "per", "", "cubicmeter", "m3", "cubicmetre", "m3")

// encodingRepairs mends the µ and ° that a wrong encoding has spoilt, and the µ that ODV writes as an m in its Greek font.
var encodingRepairs = strings.NewReplacer("~$m~#", "u", "Â", "", "Î¼", "u", "?mol", "umol", "\ufffdmol", "umol")

func conversionOf(r role, unit string) (conversion, bool) {
	plain := unitAbbreviations.Replace(strings.Join(words(encodingRepairs.Replace(unit)), ""))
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
