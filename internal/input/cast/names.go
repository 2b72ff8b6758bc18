package cast

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/dielsweep/dielsweep/internal/input"
)

// A role is what a column is to a cast.
type role int

const (
	noRole role = iota
	depth
	pressure
	temperature
	food
	light
	oxygen
	stationID // tells one station from another
	latitude
	longitude
	date
)

var roleNames = [...]string{"", "depth", "pressure", "temperature", "food", "light", "oxygen", "station", "latitude", "longitude", "date"}

func (r role) String() string { return roleNames[r] }

func (r role) isMeasurement() bool { return r >= depth && r <= oxygen }

// Of the columns that may hold a quantity, the one of the highest rank is used.
const (
	rankProxy     = iota + 1 // such as potential temperature
	rankPossible             // a known word among unknown ones
	rankSecondary            // the second of two sensors
	rankPrimary
	rankAdjusted
	rankUserNamed // by the user
)

func fullMatch(pattern string) *regexp.Regexp { return regexp.MustCompile(`^(?:` + pattern + `)$`) }

// quantityWords are the words that name each quantity, in the vocabularies of Sea-Bird, WOCE, Argo, BODC and CF.
var quantityWords = map[role]*regexp.Regexp{
	depth:       fullMatch(`depths?|deph|dep|z|dep[sf]|depthm|ctddepth|adepzz|dephpr|tiefe|profondeur|profundidad|altitude`),
	pressure:    fullMatch(`pressure|press?|prs|p|pr|prd?m|ctdprs|ctdpres|prespr|ctdp|dbars?`),
	temperature: fullMatch(`temperature?|temperatura|temp|t|te|tempc|degc|wt|wtemp|ctdtmp|ctdtemp|tv?\d{2,3}[cf]|temp(pr|st|cc|cu|s|p)|thetao`),
	food: fullMatch(`food|chl|chla|chlora?|chloro|chlorophylle?a?|cphl|chlpig|tchla|fluo|fluor[a-z]*|flor|flu|fl|flsp|flc|fls|fleco|wetstar|` +
		`ctdfluor|fchl|chlf|cphl(pr|pm|ps)|phytoplankton`),
	light:  fullMatch(`light|par|psar|ctdpar|irradiance|lght|irrduv|photosynthetic|photosynthetically`),
	oxygen: fullMatch(`oxygen|oxy|ox|o2|do|do2|dox|doxy|oxym|oxyg|oxyk|ctdoxy|sbeox\d?|doxmzz(xx)?|doxyzz(xx)?|doxysc|doxysu`),
}

var (
	// Words that may stand beside a stem without casting doubt on it.
	neutralWords = fullMatch(`sea|water|seawater|ctd|in|situ|insitu|of|a|dissolved|diss|concentration|conc|mass|mole|moles|molecular|unit|per|` +
		`downwelling|down|active|available|radiation|radiative|photon|flux|its|ipts|90|68|its90|0|1|01|primary|mean|avg|sample|value|salt|fresh`)
	// Words that make a column something else.
	excludingWords = fullMatch(`qc|qf|qv|q|flags?|quality|qual|qartod|err|error|uncertainty|sd|std|stdev|se|dev|max|min|maximum|minimum|bot|bottom|btm|floor|seafloor|` +
		`hgt|height|sounding|bathymetry|air|atm|atmospheric|barometric|deck|surface|surf|ref|reference|mixed|mld|secchi|euphotic|difference|diff|anomaly|` +
		`gradient|solubility|sol|utili[sz]ation|current|phase|cdom|fdom|phycoerythrin|phycocyanin|ph[a]?eo\w*|rhodamine|fluorescein|fluoride|turbidity|transmission|attenuation|` +
		`scattering|backscatter|freezing|internal|partial|isotope|nobs|number|mode|dpres|time|id|upwelling|start|end|top|med|b`)
	proxyWords                = fullMatch(`potential|pot|conservative|raw|volts?|voltage|v|counts?|sat|saturation|percent|pct|altitude|nominal`)
	adjustedWords             = fullMatch(`adjusted|adj|corrected|corr|calibrated|cal`)
	secondaryWords            = fullMatch(`2|02|secondary|t1\d\d[cf]|sbeox1`)
	potentialTemperatureWords = fullMatch(`theta|potemp\w*|ptemp|tpot|pottemp|potm`)

	labelNames = map[role]*regexp.Regexp{
		stationID: fullMatch(`(cruise|expocode|station|stn|sta|stnnbr|site|cast|castno|ctd|(sample)?event|profile|prof|platform|float|wmo|cycle|localcdi)` +
			`(id|no|nr|num|nbr|number|name|label|code)?`),
		latitude:  fullMatch(`(start|initial|nmea|decimal|dec)?lat(itude)?(start|dd|deg|decdeg|n|north|degn|degreesnorth)?`),
		longitude: fullMatch(`(start|initial|nmea|decimal|dec)?(lon|long|longitude)(start|dd|deg|decdeg|e|east|dege|degreeseast)?`),
		date:      fullMatch(`(start|cast)?(iso)?(date|time|datetime|timestamp|juld)(utc|gmt|start|deployed)?|yyyymmdd(thhmm(ss(sss)?)?)?|mondayyr|nmeautc|systemutc`),
	}

	bracketed         = regexp.MustCompile(`\[([^\]]*)\]|\(([^)]*)\)`)
	camelCaseBoundary = regexp.MustCompile(`(\p{Ll}{3})(\p{Lu}[\p{Lu}\p{Ll}])`)
)

// splitUnit parts "Temp [°C]" into the name and the unit. Square brackets outrank round ones.
func splitUnit(heading string) (name, unit string) {
	matches := bracketed.FindAllStringSubmatchIndex(heading, -1)
	if matches == nil {
		return input.Trim(heading), ""
	}
	m := matches[0]
	if i := slices.IndexFunc(matches, func(m []int) bool { return m[2] >= 0 }); i >= 0 {
		m = matches[i]
	}
	return input.Trim(heading[:m[0]]), input.Trim(heading[m[0]+1 : m[1]-1])
}

func words(name string) []string {
	return strings.FieldsFunc(input.Fold(camelCaseBoundary.ReplaceAllString(name, "$1 $2")), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '%'
	})
}

// quantityOf finds the quantity that a word names, and any sensor's number after it, as in temp2.
func quantityOf(word string) (r role, number string) {
	for _, stem := range []string{word, strings.TrimRight(word, "0123456789")} {
		for r := depth; r <= oxygen; r++ {
			if quantityWords[r].MatchString(stem) {
				return r, word[len(stem):]
			}
		}
	}
	return noRole, ""
}

// recognise says what a column of this name holds, how sure that is, and the unit that ends the name, if any.
func recognise(name string) (r role, rank int, unit string) {
	if len(name) > 200 {
		return noRole, 0, ""
	}
	m := matchName(strings.Clone(name)) // or the memory would hold on to the whole file
	return m.role, m.rank, m.unit
}

type nameMatch struct {
	role role
	rank int
	unit string
}

var matchName = memoised(func(name string) nameMatch {
	m, known := matchSeaBirdName(name)
	if known {
		return m
	}
	m.role, m.rank, m.unit = matchByWords(name)
	return m
})

func matchByWords(name string) (r role, rank int, unit string) {
	parts := words(name)
	for r := stationID; r <= date; r++ {
		if labelNames[r].MatchString(strings.Join(parts, "")) {
			return r, rankPrimary, ""
		}
	}
	if slices.Equal(parts, []string{"sea", "pressure"}) { // beside it, plain pressure includes the air's
		return pressure, rankAdjusted, ""
	}
	if len(parts) > 0 && potentialTemperatureWords.MatchString(parts[0]) && !slices.ContainsFunc(parts, excludingWords.MatchString) {
		return temperature, rankProxy, ""
	}
	for i, word := range parts {
		r, number := quantityOf(word)
		if r == noRole {
			continue
		}
		others, unit := cutUnit(r, parts[i+1:])
		others = slices.Concat(parts[:i], others)
		if number != "" {
			others = append(others, number)
		}
		rank := rankFromOtherWords(r, word, others)
		if r == food && rank == rankPossible && i == 0 { // the rest names the fluorometer
			rank = rankPrimary
		}
		if rank == 0 || len(word) <= 2 && word != "o2" && rank == rankPossible {
			return noRole, 0, ""
		}
		return r, rank, unit
	}
	return noRole, 0, ""
}

// cutUnit takes a unit off the end of a name's words, as in oxygen_ml_l.
func cutUnit(r role, parts []string) (rest []string, unit string) {
	for i := range parts {
		unit := strings.Join(parts[i:], " ")
		if _, known := conversionOf(r, unit); known {
			return parts[:i], unit
		}
	}
	return parts, ""
}

// rankFromOtherWords judges a stem by the other words in its name. It is 0 if they make it something else.
func rankFromOtherWords(r role, stem string, others []string) int {
	rank := rankPrimary
	if secondaryWords.MatchString(stem) {
		rank = rankSecondary
	}
	if proxyWords.MatchString(stem) {
		rank = rankProxy
	}
	isAdjusted := false
	for _, word := range others {
		other, _ := quantityOf(word)
		switch {
		case word == "b" && r != food:
			rank = min(rank, rankPossible)
		case excludingWords.MatchString(word), other != noRole && other != r && len(word) > 2:
			return 0
		case r == light && len(word) == 3 && word >= "300" && word <= "799": // one wavelength
			rank = rankProxy
		case proxyWords.MatchString(word):
			rank = rankProxy
		case secondaryWords.MatchString(word):
			rank = min(rank, rankSecondary)
		case adjustedWords.MatchString(word):
			isAdjusted = true
		case other != r && !neutralWords.MatchString(word):
			rank = min(rank, rankPossible)
		}
	}
	if isAdjusted && rank == rankPrimary {
		return rankAdjusted
	}
	return rank
}
