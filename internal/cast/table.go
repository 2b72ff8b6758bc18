package cast

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
)

// A table is a file's rows, in any format. Only the columns that have a role hold values.
type table struct {
	file    input.Place
	options Options
	format  string
	site    site // from the file's header
	notes   []string

	columns []*column
	used    []*column
	rows    int
	rough   []float64 // see roughDepths

	fill     float64 // the header's mark for no value, or 0
	levelled bool    // the rows are levels, not readings in the order of time
	commas   commas
}

type column struct {
	heading     string // as in the file
	name, unit  string
	description string
	index       int

	role role
	rank int

	flags *column // that judges this one
	bad   string  // in a column of flags, those that condemn a value

	values     []float64 // of a measurement: NaN if missing, and condemned if flagged
	labels     []string  // of a station, place or date
	unreadable string    // a note on the first cell that is no number
}

// condemned stands for a value that its quality flag rejects.
var condemned = math.Inf(-1)

func newColumn(heading string) *column {
	name, unit := splitUnit(heading)
	return &column{heading: heading, name: name, unit: unit}
}

// label names a column in a message.
func (c *column) label() string {
	if c.unit == "" {
		return input.Quote(c.name)
	}
	return input.Quote(c.name + " [" + c.unit + "]")
}

// setColumns gives each column its role: first by its name, and then as the user says.
func (t *table) setColumns(columns []*column, at input.Place) error {
	if len(columns) > maxColumns {
		return at.Errorf("has more than the limit of %d columns; keep only those of the profiles", maxColumns)
	}
	t.columns = columns
	for i, c := range columns {
		c.index = i
		c.recognise()
	}
	t.pairFlags()
	for r := depth; r <= date; r++ {
		if err := t.obey(r, at); err != nil {
			return err
		}
	}
	t.used = slices.DeleteFunc(slices.Clone(columns), func(c *column) bool { return c.role == unused })
	switch {
	case t.having(depth) == nil && t.having(pressure) == nil:
		return at.Errorf("has no column of depth or pressure among %s; name it with columns, as in depth=NAME", t.headings())
	case !slices.ContainsFunc(t.used, func(c *column) bool { return c.role >= temperature && c.role <= oxygen }):
		return at.Errorf("has no column of temperature, food, light or oxygen among %s; name one with columns, as in food=NAME", t.headings())
	}
	return nil
}

func (c *column) recognise() {
	var unit string
	c.role, c.rank, unit = recognise(c.name)
	if c.description != "" {
		described, rank, _ := recognise(c.description)
		switch {
		case described == unused && slices.ContainsFunc(words(c.description), vetoes.MatchString) && c.rank < usual:
			c.role = unused
		case described.measured() && (c.role == unused || rank == standIn):
			c.role, c.rank = described, rank
		}
	}
	if _, known := conversionOf(c.role, c.unit); !known && c.role.measured() && slices.ContainsFunc(words(c.unit), vetoes.MatchString) {
		c.role = unused // as in "Depth (bottom)"
	}
	c.unit = cmp.Or(c.unit, unit)
}

// obey applies what the user says of one role.
func (t *table) obey(r role, at input.Place) error {
	wanted, given := t.options.Columns[r.String()]
	if !given {
		return nil
	}
	for _, c := range t.having(r) {
		c.role = unused
	}
	if input.Fold(wanted) == "none" {
		return nil
	}
	name, unit := splitUnit(wanted)
	for _, matches := range []func(*column) bool{
		func(c *column) bool { return c.heading == wanted },
		func(c *column) bool { return c.name == name },
		func(c *column) bool { return input.Fold(c.name) == input.Fold(name) },
	} {
		i := slices.IndexFunc(t.columns, matches)
		if i < 0 {
			continue
		}
		c := t.columns[i]
		if c.rank == named {
			return at.Errorf("columns gives %s for both %s and %s; name another column for one", c.label(), c.role, r)
		}
		_, ending := cutUnit(r, words(c.name)[min(1, len(words(c.name))):])
		c.role, c.rank, c.unit = r, named, cmp.Or(unit, c.unit, ending)
		return nil
	}
	return at.Errorf("has no column %s, which columns gives for %s; it has %s", input.Quote(name), r, t.headings())
}

func (t *table) having(r role) []*column {
	var found []*column
	for _, c := range t.columns {
		if c.role == r {
			found = append(found, c)
		}
	}
	return found
}

func (t *table) headings() string {
	const most = 40
	var names []string
	for _, c := range t.columns[:min(len(t.columns), most)] {
		names = append(names, input.Quote(c.name))
	}
	if len(t.columns) > most {
		names = append(names, "…")
	}
	return strings.Join(names, ", ")
}

var (
	flagOfName = regexp.MustCompile(`^(?:(.+?)[_. ]?(?:flag_w|qc_flag|quality_flag|qc_agg|qc|qf|flag|_q)|(?:qc|qf|flag)[_. ](.+))$`)
	flagOfLast = regexp.MustCompile(`^(?:qf|qv|qc|flag)(?::([^:]*)(?::(.+))?)?$`)
)

// pairFlags finds each column's quality flags, by their name or else because they follow it.
func (t *table) pairFlags() {
	byName := map[string]*column{}
	for _, c := range slices.Backward(t.columns) {
		byName[input.Fold(c.name)] = c
	}
	for i, c := range t.columns {
		name := input.Fold(c.name)
		var judged *column
		c.bad = "349" // Argo, SeaDataNet, OceanSITES and QARTOD: probably bad, bad, missing
		if m := flagOfLast.FindStringSubmatch(name); m != nil && i > 0 {
			judged = cmp.Or(byName[m[2]], t.columns[i-1])
			switch {
			case m[1] == "odv", m[1] == "" && t.format == odv:
				c.bad = "48"
			case strings.HasPrefix(m[1], "woce"):
				c.bad = "3459"
			case m[1] == "wod":
				c.bad = "123456789"
			}
		} else if m := flagOfName.FindStringSubmatch(name); m != nil {
			judged = byName[m[1]+m[2]]
			if strings.HasSuffix(name, "flag_w") {
				c.bad = "3459"
			}
		}
		if judged != nil {
			judged.flags, c.role = c, unused
		}
	}
}

// add takes in one row of text.
func (t *table) add(line int, cells []string) error {
	if t.rows == maxRows {
		return t.at(line).Errorf("has more than the limit of %d rows; average it into bins, or split it", maxRows)
	}
	t.rows++
	cell := func(c *column) string {
		if c.index >= len(cells) {
			return ""
		}
		return input.Trim(cells[c.index])
	}
	for _, c := range t.used {
		if !c.role.measured() {
			c.labels = append(c.labels, cell(c))
			continue
		}
		v := t.number(c, line, cell(c))
		if c.flags != nil {
			v = c.flags.judge(v, strings.TrimSuffix(cell(c.flags), ".0"))
		}
		c.values = append(c.values, v)
	}
	return nil
}

// judge applies one of this column's flags to a value.
func (c *column) judge(v float64, flag string) float64 {
	switch {
	case len(flag) != 1 || !strings.Contains(c.bad, flag):
		return v
	case flag == "9":
		return math.NaN()
	}
	return condemned
}

func (t *table) at(line int) input.Place { return input.Place{File: t.file.File, Line: line} }

func (t *table) number(c *column, line int, cell string) float64 {
	v, err := strconv.ParseFloat(cell, 64)
	switch {
	case err == nil:
	case input.IsMissing(cell), strings.EqualFold(cell, "nd"): // BCO-DMO's "no data"
		return math.NaN()
	case cell[0] == '?', cell[0] == '/': // PANGAEA's "questionable" and "not valid"
		return condemned
	default:
		v, err = strconv.ParseFloat(t.commas.plain(t.at(line), strings.TrimLeft(input.CleanNumber(cell), "*<")), 64)
	}
	if err != nil && c.unreadable == "" {
		c.unreadable = fmt.Sprintf("passed over cells of %s that are not numbers, such as %s on line %d", c.label(), input.Quote(cell), line)
	}
	if err != nil || math.IsInf(v, 0) || v == t.fill && v != 0 {
		return math.NaN()
	}
	return v
}

// commas keeps track of whether a file's commas are decimal: 1,250 does not tell, but 1,25 does.
type commas struct {
	proven bool
	doubt  error
}

func (c *commas) plain(at input.Place, cell string) string {
	switch {
	case !input.HasComma(cell):
		if strings.Contains(cell, ".") {
			return strings.ReplaceAll(cell, ",", "") // 1,250.5
		}
		return cell
	case !input.MayBeThousands(cell):
		c.proven = true
	case c.doubt == nil:
		_, err := input.Number(cell)
		c.doubt = at.Errorf("%v", err)
	}
	return strings.Replace(cell, ",", ".", 1)
}

// finish checks a table of text after its last row.
func (t *table) finish() error {
	if t.rows == 0 {
		return t.file.Errorf("has a header but no rows; it may have been cut short, so copy it again")
	}
	if t.commas.proven {
		return nil
	}
	return t.commas.doubt
}
