package cast

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/dielsweep/dielsweep/internal/input"
)

// A role is what a column holds.
type role int

// The order of the roles matters, because the code tests and loops over ranges of them. The measurements run from
// depth to oxygen, the quantities from temperature to oxygen, and the labels from stationID to date.
const (
	noRole role = iota
	depth
	pressure
	temperature
	food
	light
	oxygen
	stationID // a name or number that distinguishes stations
	latitude
	longitude
	date
)

// roleNames are the names of the roles in messages and in [Options.Columns].
var roleNames = [...]string{"", "depth", "pressure", "temperature", "food", "light", "oxygen", "station", "latitude", "longitude", "date"}

func (r role) String() string { return roleNames[r] }

// isMeasurement reports whether a column with this role holds numbers, and not labels.
func (r role) isMeasurement() bool { return r >= depth && r <= oxygen }

// A column's rank says how strong its claim to its role is. Among the columns with one role, the highest rank is
// preferred. A rank of 0 means that the column does not have the role.
const (
	rankProxy     = iota + 1 // a related quantity, such as potential temperature or a raw voltage
	rankPossible             // the name has a known word among unknown ones
	rankSecondary            // the second of two sensors
	rankPrimary              // the name means the quantity itself
	rankAdjusted             // the values were calibrated or corrected afterwards
	rankUserNamed            // the user named the column in [Options.Columns]
)

// fullMatch compiles a pattern that must match the whole of a text.
func fullMatch(pattern string) *regexp.Regexp { return regexp.MustCompile(`^(?:` + pattern + `)$`) }

// measurementWords are the words that name each measurement, in the vocabularies of Sea-Bird, WOCE, Argo, BODC and CF.
// The word of a column's name that matches one of them is called its stem.
var measurementWords = map[role]*regexp.Regexp{
	depth:       fullMatch(`depths?|deph|dep|z|dep[sf]|depthm|ctddepth|adepzz|dephpr|tiefe|profondeur|profundidad|altitude`),
	pressure:    fullMatch(`pressure|press?|prs|p|pr|prd?m|ctdprs|ctdpres|prespr|ctdp|dbars?`),
	temperature: fullMatch(`temperature?|temperatura|temp|t|te|tempc|degc|wt|wtemp|ctdtmp|ctdtemp|tv?\d{2,3}[cf]|temp(pr|st|cc|cu|s|p)|thetao`),
	food: fullMatch(`food|chl|chla|chlora?|chloro|chlorophylle?a?|cphl|chlpig|tchla|fluo|fluor[a-z]*|flor|flu|fl|flsp|flc|fls|fleco|wetstar|` +
		`ctdfluor|fchl|chlf|cphl(pr|pm|ps)|phytoplankton`),
	light:  fullMatch(`light|par|psar|ctdpar|irradiance|lght|irrduv|photosynthetic|photosynthetically`),
	oxygen: fullMatch(`oxygen|oxy|ox|o2|do|do2|dox|doxy|oxym|oxyg|oxyk|ctdoxy|sbeox\d?|doxmzz(xx)?|doxyzz(xx)?|doxysc|doxysu`),
}

var (
	// neutralWords may stand beside a stem without lowering the rank, as in "sea water temperature".
	neutralWords = fullMatch(`sea|water|seawater|ctd|in|situ|insitu|of|a|dissolved|diss|concentration|conc|mass|mole|moles|molecular|unit|per|` +
		`downwelling|down|active|available|radiation|radiative|photon|flux|its|ipts|90|68|its90|0|1|01|primary|mean|avg|sample|value|salt|fresh`)
	// excludingWords show that a column holds something else, as in "bottom depth" or "temperature error".
	excludingWords = fullMatch(`qc|qf|qv|q|flags?|quality|qual|qartod|err|error|uncertainty|sd|std|stdev|se|dev|max|min|maximum|minimum|bot|bottom|btm|floor|seafloor|` +
		`hgt|height|sounding|bathymetry|air|atm|atmospheric|barometric|deck|surface|surf|ref|reference|mixed|mld|secchi|euphotic|difference|diff|anomaly|` +
		`gradient|solubility|sol|utili[sz]ation|current|phase|cdom|fdom|phycoerythrin|phycocyanin|ph[a]?eo\w*|rhodamine|fluorescein|fluoride|turbidity|transmission|attenuation|` +
		`scattering|backscatter|freezing|internal|partial|isotope|nobs|number|mode|dpres|time|id|upwelling|start|end|top|med|b`)
	// proxyWords, adjustedWords and secondaryWords give a column the rank of the same name.
	proxyWords     = fullMatch(`potential|pot|conservative|raw|volts?|voltage|v|counts?|sat|saturation|percent|pct|altitude|nominal`)
	adjustedWords  = fullMatch(`adjusted|adj|corrected|corr|calibrated|cal`)
	secondaryWords = fullMatch(`2|02|secondary|t1\d\d[cf]|sbeox1`)
	// potentialTemperatureWords name a proxy for temperature in a single word.
	potentialTemperatureWords = fullMatch(`theta|potemp\w*|ptemp|tpot|pottemp|potm`)

	// labelNames match the whole name of a column of labels, with its words joined together.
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

// splitUnit splits a heading such as "Temp [°C]" into its name and unit. If the heading has both square and round
// brackets, the square ones hold the unit.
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

// words splits a name into lower-case words, at punctuation and where camel case starts a new word.
func words(name string) []string {
	return strings.FieldsFunc(input.Fold(camelCaseBoundary.ReplaceAllString(name, "$1 $2")), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '%'
	})
}

func hasExcludingWord(text string) bool {
	return slices.ContainsFunc(words(text), excludingWords.MatchString)
}

// measurementOf returns the measurement that a word names, or noRole. It also returns the sensor's number if the word
// ends in one, as temp2 does.
func measurementOf(word string) (r role, number string) {
	for _, stem := range []string{word, strings.TrimRight(word, "0123456789")} {
		for r := depth; r <= oxygen; r++ {
			if measurementWords[r].MatchString(stem) {
				return r, word[len(stem):]
			}
		}
	}
	return noRole, ""
}

// recognise returns the role and rank of a column with this name. It also returns the unit, if the name ends in one
// or implies one.
func recognise(name string) (r role, rank int, unit string) {
	if len(name) > 200 {
		return noRole, 0, ""
	}
	// The name is a slice of the file's text. Without a copy, the cache would keep the whole file in memory.
	m := matchName(strings.Clone(name))
	return m.role, m.rank, m.unit
}

// A nameMatch holds the results of [recognise].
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

// matchByWords is [recognise] for names other than Sea-Bird's. The first stem in the name gives the role, and the
// other words give the rank.
func matchByWords(name string) (r role, rank int, unit string) {
	parts := words(name)
	for r := stationID; r <= date; r++ {
		if labelNames[r].MatchString(strings.Join(parts, "")) {
			return r, rankPrimary, ""
		}
	}
	// Where a file has "sea pressure", its plain "pressure" includes that of the atmosphere and must rank lower.
	if slices.Equal(parts, []string{"sea", "pressure"}) {
		return pressure, rankAdjusted, ""
	}
	if len(parts) > 0 && potentialTemperatureWords.MatchString(parts[0]) && !slices.ContainsFunc(parts, excludingWords.MatchString) {
		return temperature, rankProxy, ""
	}
	for i, word := range parts {
		r, number := measurementOf(word)
		if r == noRole {
			continue
		}
		others, unit := cutUnit(r, parts[i+1:])
		others = slices.Concat(parts[:i], others)
		if number != "" {
			others = append(others, number)
		}
		rank := rankFromOtherWords(r, word, others)
		if r == food && rank == rankPossible && i == 0 { // the unknown words name the fluorometer
			rank = rankPrimary
		}
		// A short stem such as "t" or "p" among unknown words is too weak a sign.
		if rank == 0 || len(word) <= 2 && word != "o2" && rank == rankPossible {
			return noRole, 0, ""
		}
		return r, rank, unit
	}
	return noRole, 0, ""
}

// cutUnit removes a unit of the role from the end of a name's words, as in oxygen_ml_l. The unit is "" if there is
// none.
func cutUnit(r role, parts []string) (rest []string, unit string) {
	for i := range parts {
		unit := strings.Join(parts[i:], " ")
		if _, known := conversionOf(r, unit); known {
			return parts[:i], unit
		}
	}
	return parts, ""
}

// rankFromOtherWords returns the rank of a name from its stem and its other words. It returns 0 if those words show
// that the column holds something else.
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
		other, _ := measurementOf(word)
		switch {
		case word == "b" && r != food: // chlorophyll b is another pigment, but temp_b may be a second sensor
			rank = min(rank, rankPossible)
		case excludingWords.MatchString(word), other != noRole && other != r && len(word) > 2:
			return 0
		case r == light && len(word) == 3 && word >= "300" && word <= "799": // light of one wavelength, in nm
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
