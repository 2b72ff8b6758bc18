package cast

import (
	"cmp"
	"math"
	"slices"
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
	doubts  []string // further notes; see [water.Cast.Warnings]

	columns       []*column
	used          []*column
	rows          int
	rawDepthCache []float64 // see rawDepths

	fillValue float64 // the header's mark for no value, or 0
	isArgo    bool    // the rows are levels, not readings in the order of time
	numbers   input.NumberFormat

	guessedEncoding bool
}

type column struct {
	heading     string // as in the file
	name, unit  string
	description string
	index       int

	role role
	rank int

	flags    *column // that judges this one
	badFlags string  // in a column of flags, those that condemn a value

	values         []float64 // of a measurement: NaN if missing, and condemned if flagged
	labels         []string  // of a station, place or date
	unreadableNote string    // a note on the first cell that is no number

	numbers   *input.NumberColumn // decides the decimal mark
	ambiguous []ambiguousCell     // the first number like 1,250 and the first like 1.250
}

// qcRejected stands for a value that its quality flag rejects.
var qcRejected = math.Inf(-1)

func newColumn(heading string) *column {
	name, unit := splitUnit(heading)
	return &column{heading: heading, name: name, unit: unit}
}

// displayName names a column in a message.
func (c *column) displayName() string {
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
		c.inferRole()
	}
	t.pairFlags()
	for r := depth; r <= date; r++ {
		if err := t.applyUserColumn(r, at); err != nil {
			return err
		}
	}
	t.used = slices.DeleteFunc(slices.Clone(columns), func(c *column) bool { return c.role == noRole })
	for _, c := range t.used {
		c.numbers = t.numbers.NewColumn()
		c.numbers.BelowThousand = c.role == temperature || c.role == oxygen && c.rank != rankProxy
	}
	switch {
	case t.columnsWith(depth) == nil && t.columnsWith(pressure) == nil:
		return at.Errorf("has no column of depth or pressure among %s; name it with columns, as in depth=NAME", t.quotedNames())
	case !slices.ContainsFunc(t.used, func(c *column) bool { return c.role >= temperature && c.role <= oxygen }):
		return at.Errorf("has no column of temperature, food, light or oxygen among %s; name one with columns, as in food=NAME", t.quotedNames())
	}
	return nil
}

func (c *column) inferRole() {
	var unit string
	c.role, c.rank, unit = recognise(c.name)
	if c.description != "" {
		described, rank, _ := recognise(c.description)
		switch {
		case described == noRole && slices.ContainsFunc(words(c.description), excludingWords.MatchString) && c.rank < rankPrimary:
			c.role = noRole
		case described.isMeasurement() && (c.role == noRole || rank == rankProxy):
			c.role, c.rank = described, rank
		}
	}
	if _, known := conversionOf(c.role, c.unit); !known && c.role.isMeasurement() && slices.ContainsFunc(words(c.unit), excludingWords.MatchString) {
		c.role = noRole // as in "Depth (bottom)"
	}
	c.unit = cmp.Or(c.unit, unit)
}

// applyUserColumn applies what the user says of one role.
func (t *table) applyUserColumn(r role, at input.Place) error {
	wanted, given := t.options.Columns[r.String()]
	if !given {
		return nil
	}
	for _, c := range t.columnsWith(r) {
		c.role = noRole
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
		if c.rank == rankUserNamed {
			return at.Errorf("columns gives %s for both %s and %s; name another column for one", c.displayName(), c.role, r)
		}
		_, ending := cutUnit(r, words(c.name)[min(1, len(words(c.name))):])
		c.role, c.rank, c.unit = r, rankUserNamed, cmp.Or(unit, c.unit, ending)
		return nil
	}
	return at.Errorf("has no column %s, which columns gives for %s; it has %s", input.Quote(name), r, t.quotedNames())
}

func (t *table) columnsWith(r role) []*column {
	var found []*column
	for _, c := range t.columns {
		if c.role == r {
			found = append(found, c)
		}
	}
	return found
}

func (t *table) quotedNames() string {
	const maxListed = 40
	var names []string
	for _, c := range t.columns {
		names = append(names, c.name)
	}
	return input.QuoteList(names, ", ", maxListed)
}

// addRow takes in one row of text.
func (t *table) addRow(line int, cells []string) error {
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
		if !c.role.isMeasurement() {
			c.labels = append(c.labels, strings.ReplaceAll(cell(c), "\u00a0", " "))
			continue
		}
		v := t.parseNumber(c, line, cell(c))
		if c.flags != nil {
			v = c.flags.applyFlag(v, strings.TrimSuffix(cell(c.flags), ".0"))
		}
		c.values = append(c.values, v)
	}
	return nil
}

func (t *table) at(line int) input.Place { return input.Place{File: t.file.File, Line: line} }

// finish checks a table of text after its last row.
func (t *table) finish() error {
	if t.rows == 0 {
		return t.file.Errorf("has a header but no rows; it may have been cut short, so copy it again")
	}
	return t.checkDecimalMarks()
}
