package cast

import (
	"regexp"
	"strings"
)

// A conversion takes a value v to the standard unit of its role, as (v + shift) × scale. The standard units are m,
// dbar, °C (ITS-90) and µmol/kg. Food and light stay in the file's unit.
type conversion struct {
	spelling     *regexp.Regexp // matches the unit after [conversionOf] has normalised it
	shift, scale float64
	maxValue     float64 // a converted value above this is physically impossible
}

const (
	seawaterDensity     = 1.025   // kg/l; right to 0.4% in the upper kilometre of the ocean
	oxygenPerMillilitre = 44.6596 // µmol in a millilitre of oxygen
	oxygenMolarMass     = 31.9988 // g in a mole of oxygen
	maxSeaDepth         = 11500.0 // m or dbar

	maxChlorophyll = 500 // mg/m³
)

// conversions lists the known units of each role. A column without a unit is taken to be in the first.
var conversions = map[role][]conversion{
	depth: {
		{fullMatch(`(saltwater|freshwater)?(m|meters?|metres?)`), 0, 1, maxSeaDepth},
		{fullMatch(`(saltwater|freshwater)?(ft|feet|foot)`), 0, 0.3048, maxSeaDepth},
		{fullMatch(`cm`), 0, 0.01, maxSeaDepth},
		{fullMatch(`km`), 0, 1000, maxSeaDepth},
		{fullMatch(`fathoms?`), 0, 1.8288, maxSeaDepth},
		{fullMatch(`db|dbars?|decibars?`), 0, 0.99, maxSeaDepth}, // a decibar is about 0.99 m of seawater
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

// unitAbbreviations shortens the words in a unit to their symbols, so that the patterns need only one spelling.
var unitAbbreviations = strings.NewReplacer("μ", "u", "micro", "u", "milli", "m", "moles", "mol", "mole", "mol", "kilograms", "kg", "kilogram", "kg",
	"grams", "g", "gram", "g", "litres", "l", "liters", "l", "litre", "l", "liter", "l", "percent", "%", "per", "", "cubicmeter", "m3", "cubicmetre", "m3")

// encodingRepairs restores a µ or ° that was decoded with the wrong encoding. It also translates ODV's markup for µ,
// which is an m in its Greek font.
var encodingRepairs = strings.NewReplacer("~$m~#", "u", "Â", "", "Î¼", "u", "?mol", "umol", "\ufffdmol", "umol")

// conversionOf returns the conversion for a unit, and whether the unit is known for the role. Case, spaces and
// punctuation are ignored, so "µmol/kg" and "umol kg-1" are looked up as "umolkg" and "umolkg1".
func conversionOf(r role, unit string) (conversion, bool) {
	plain := unitAbbreviations.Replace(strings.Join(words(encodingRepairs.Replace(unit)), ""))
	for _, c := range conversions[r] {
		if c.spelling.MatchString(plain) {
			return c, true
		}
	}
	return conversion{}, false
}
