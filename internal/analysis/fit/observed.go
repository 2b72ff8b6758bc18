package fit

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
)

// Limits on the size of a table of observations.
const (
	maxBytes = 64 << 20
	maxRows  = 1_000_000
)

// The keys of the columns in a table of observations. Each is also its column's default name.
const (
	phaseKey   = "phase"
	topKey     = "top"
	bottomKey  = "bottom"
	densityKey = "density"
	speciesKey = "species"
	castKey    = "cast"
)

// numberKeys are the columns that hold numbers.
var numberKeys = [...]string{topKey, bottomKey, densityKey}

// Keys lists the keys of [Selection.Columns].
func Keys() []string { return []string{phaseKey, topKey, bottomKey, densityKey, speciesKey, castKey} }

// synonyms match the other names by which a key's column is found, after [plainName].
var synonyms = map[string]*regexp.Regexp{
	phaseKey:   regexp.MustCompile(`^(phase|period|daynight|diel|timeofday)$`),
	topKey:     regexp.MustCompile(`^(depth|layer|z)*(top|upper|min)(depth)?m?$`),
	bottomKey:  regexp.MustCompile(`^(depth|layer|z)*(bottom|lower|max)(depth)?m?$`),
	densityKey: regexp.MustCompile(`^(density|concentration)$`),
}

// phaseSynonyms are other ways to write the phases in a table.
var phaseSynonyms = map[string]string{
	"d": schema.Day, "daytime": schema.Day, "n": schema.Night, "nighttime": schema.Night,
}

var notLetters = regexp.MustCompile(`[\[(].*|[^a-z]`)

// plainName reduces a heading to its lower-case letters, without any unit in brackets.
func plainName(heading string) string { return notLetters.ReplaceAllString(input.Fold(heading), "") }

// Selection says how to read a table of observations.
type Selection struct {
	Columns map[string]string // for any of [Keys], the name of its column, or "none" for no column
	Where   map[string]string // only the rows that have these values in these columns are read
	Species string            // the species of rows that name none
}

// Observed is a table of tows or echosounder strata.
type Observed struct {
	File     string
	Profiles []*Profile
	Warnings []string
}

// Profile is the strata of one species in one phase, at one cast if the table names casts.
type Profile struct {
	Cast    string    `json:"cast,omitempty"`
	Species string    `json:"species"`
	Phase   string    `json:"phase"`
	Strata  []Stratum `json:"strata"` // in order of depth, without overlaps

	place input.Place // the profile's first row, for messages
}

// Stratum is a range of depths that was sampled, in metres.
type Stratum struct {
	Top    float64 `json:"top"`
	Bottom float64 `json:"bottom"`
	Share  float64 `json:"observed"` // this stratum's share of the animals in the profile

	density float64      // animals per volume, in any unit
	row     input.Record // the row that gave the stratum, for messages
}

// String describes the profile for a message, as in `prey by day at "st1"`.
func (p *Profile) String() string {
	name := cmp.Or(p.Species, anySpecies) + " by " + p.Phase
	if p.Cast == "" {
		return name
	}
	return name + " at " + input.Quote(p.Cast)
}

// An observedReader holds the state of reading one table into its Observed.
type observedReader struct {
	*Observed
	Selection
	table   *input.Delimited
	index   map[string]int                 // the position of each key's column; no entry if there is none
	numbers map[string]*input.NumberColumn // for each of numberKeys
}

// ReadObserved reads a table of observations from a text or .xlsx file. The result has at least one profile.
func ReadObserved(path string, selection Selection) (*Observed, error) {
	for _, key := range slices.Sorted(maps.Keys(selection.Columns)) {
		if !slices.Contains(Keys(), key) {
			return nil, input.Errorf("--columns has no key %s; %s", input.Quote(key), input.Suggest(key, Keys()))
		}
	}
	data, err := input.ReadFile(path, maxBytes)
	if err != nil {
		return nil, err
	}
	return parseObserved(path, data, selection)
}

// parseObserved is [ReadObserved] for the content of a file.
func parseObserved(path string, data []byte, selection Selection) (*Observed, error) {
	r := &observedReader{Observed: &Observed{File: path}, Selection: selection, index: map[string]int{}}
	known := func(heading string) bool {
		return slices.ContainsFunc(Keys(), func(key string) bool { return r.matchStrength(key, heading) > 0 })
	}
	// One known heading is too few for a header, since a cover sheet may list the columns one to a row.
	hasHeader := func(text string) bool { return input.CountKnownHeadings(text, known) >= 2 }
	decoded, err := input.DecodeTable(path, data, maxBytes, hasHeader)
	if err != nil {
		return nil, err
	}
	text := decoded.Text
	if strings.Count(input.Trim(text), "\n") == 0 {
		return nil, input.Place{File: path}.Errorf("has no rows; it needs the header phase,top,bottom,density and a row for each stratum")
	}
	if r.table, err = input.ReadDelimited(path, text, known, maxRows); err != nil {
		return nil, err
	}
	r.Warnings = r.table.Warnings
	if decoded.SkippedSheets {
		r.warn("only the sheet %s is read, which is the first with a header of observations", input.Quote(decoded.Sheet))
	}
	for _, step := range []func() error{r.findColumns, r.inferDecimalMarks, r.selectRows, r.readRows, r.makeShares} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return r.Observed, nil
}

func (r *observedReader) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

func (r *observedReader) at(row input.Record) input.Place {
	return input.Place{File: r.File, Line: row.Line}
}

// matchStrength returns 2 if a heading is the name of a key's column, 1 if it is a synonym, and otherwise 0. If the
// user gave a name for the key, only that name matches.
func (r *observedReader) matchStrength(key, heading string) int {
	wanted, given := r.Columns[key]
	switch {
	case given && input.Fold(wanted) == input.Fold(heading), !given && plainName(heading) == key:
		return 2
	case !given && synonyms[key] != nil && synonyms[key].MatchString(plainName(heading)):
		return 1
	}
	return 0
}

// findColumns sets r.index. It returns an error if a required column is missing, if two columns match a key equally
// well, or if depths are not in metres.
func (r *observedReader) findColumns() error {
	header := r.table.Header
	for _, key := range Keys() {
		var best []string
		strongest := 1
		for i, heading := range header.Cells {
			strength := r.matchStrength(key, heading)
			if strength > strongest {
				best, strongest = nil, strength
			}
			if strength == strongest {
				best, r.index[key] = append(best, heading), i
			}
		}
		wanted, given := r.Columns[key]
		optional := key == speciesKey || key == castKey
		switch {
		case len(best) > 1:
			return r.at(header).Errorf("%s could be %s; choose with --columns %s=NAME", key, quoteAll(best, " or "), key)
		case best != nil && (key == topKey || key == bottomKey) && nonMetreUnit.MatchString(best[0]):
			return r.at(header).Errorf("%s is not in metres; convert it", input.Quote(best[0]))
		case best != nil, optional && (!given || input.Fold(wanted) == "none"):
		default:
			return r.at(header).Errorf("has no column %s among %s; name the one that holds the %s with --columns %s=NAME",
				input.Quote(cmp.Or(wanted, key)), quoteAll(header.Cells, ", "), key, key)
		}
	}
	return nil
}

// nonMetreUnit matches a heading that ends in a unit of length other than the metre.
var nonMetreUnit = regexp.MustCompile(`(?i)[\[(_ ](ft|feet|fathoms?|km|cm)\W*$`)

func quoteAll(texts []string, separator string) string {
	const maxListed = 30
	return input.QuoteList(texts, separator, maxListed)
}

// inferDecimalMarks finds out what the mark in a number such as 1.250 means. It looks at every row, including
// those that --where will leave out.
func (r *observedReader) inferDecimalMarks() error {
	format := r.table.NumberFormat()
	r.numbers = map[string]*input.NumberColumn{}
	for _, key := range numberKeys {
		r.numbers[key] = format.NewColumn()
		for _, row := range r.table.Rows {
			r.numbers[key].Observe(r.cell(row, key))
		}
	}
	// Only the ratios of densities are used. If every one but 0 is written like 1.250, both readings give the
	// same ratios, so there is nothing to refuse.
	if !slices.ContainsFunc(r.table.Rows, func(row input.Record) bool {
		cell := r.cell(row, densityKey)
		return cell != "0" && !input.IsMissingMeasurement(cell) && (!input.MayBeThousands(cell) || input.HasComma(cell))
	}) {
		r.numbers[densityKey] = (&input.NumberFormat{Declared: input.DecimalPoint}).NewColumn()
	}
	return nil
}

// selectRows removes the rows that do not match [Selection.Where].
func (r *observedReader) selectRows() error {
	header := r.table.Header
	for _, name := range slices.Sorted(maps.Keys(r.Where)) {
		i := slices.IndexFunc(header.Cells, func(heading string) bool { return input.Fold(heading) == input.Fold(name) })
		if i < 0 {
			return r.at(header).Errorf("has no column %s for --where; it has %s", input.Quote(name), quoteAll(header.Cells, ", "))
		}
		values := map[string]bool{}
		r.table.Rows = slices.DeleteFunc(r.table.Rows, func(row input.Record) bool {
			values[row.Cells[i]] = true
			return input.Fold(row.Cells[i]) != input.Fold(r.Where[name])
		})
		if len(r.table.Rows) == 0 {
			return input.Place{File: r.File}.Errorf("has no row whose %s is %s; give --where one of %s",
				input.Quote(name), input.Quote(r.Where[name]), quoteAll(slices.Sorted(maps.Keys(values)), ", "))
		}
	}
	return nil
}

// cell returns a row's cell in a key's column, or "" if the table has no such column.
func (r *observedReader) cell(row input.Record, key string) string {
	if i, has := r.index[key]; has {
		return row.Cells[i]
	}
	return ""
}

// readRows makes a stratum of each row that has a density, and groups the strata into profiles.
func (r *observedReader) readRows() error {
	profiles, missing := map[[3]string]*Profile{}, 0
	for _, row := range r.table.Rows {
		if input.IsMissingMeasurement(r.cell(row, densityKey)) {
			missing++
			continue
		}
		stratum, err := r.parseStratum(row)
		if err != nil {
			return err
		}
		cast, phase := r.cell(row, castKey), input.Fold(r.cell(row, phaseKey))
		if _, has := r.index[castKey]; has && cast == "" {
			return r.at(row).Errorf("names no cast; name one in every row, or pass the column over with --columns cast=none")
		}
		phase = cmp.Or(phaseSynonyms[phase], phase)
		key := [3]string{cast, input.Fold(cmp.Or(r.cell(row, speciesKey), r.Species)), phase}
		if profiles[key] == nil {
			profiles[key] = &Profile{Cast: cast, Species: key[1], Phase: phase, place: r.at(row)}
			r.Profiles = append(r.Profiles, profiles[key])
		}
		profiles[key].Strata = append(profiles[key].Strata, stratum)
	}
	if missing > 0 {
		r.warn("%d rows have no density, and count as not sampled; write 0 for an empty net", missing)
	}
	return nil
}

// parseStratum parses and validates the depths and the density of a row.
func (r *observedReader) parseStratum(row input.Record) (Stratum, error) {
	var values [3]float64
	for i, key := range numberKeys {
		cell, err := r.numbers[key].WithPoint(input.CleanNumber(r.cell(row, key)))
		if err != nil {
			return Stratum{}, r.at(row).Errorf("%s: %v", key, err)
		}
		v, err := strconv.ParseFloat(cell, 64)
		if err != nil || !(math.Abs(v) < 1e100) {
			_, err = input.Number(cell) // only for its message, which says what is wrong with the text
			return Stratum{}, r.at(row).Errorf("%s: %v", key, cmp.Or(err, fmt.Errorf("%s is too large", input.Quote(cell))))
		}
		values[i] = v
	}
	s := Stratum{Top: values[0], Bottom: values[1], density: values[2], row: row}
	switch {
	case s.Top < 0 || s.Bottom <= s.Top:
		return s, r.at(row).Errorf("the stratum runs from %g to %g m; give depths below the surface, with top less than bottom", s.Top, s.Bottom)
	case s.density < 0:
		return s, r.at(row).Errorf("the density is %g; leave a missing one blank, and turn an echosounder's Sv in dB into 10^(Sv/10)", s.density)
	}
	return s, nil
}
