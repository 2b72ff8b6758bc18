package cast

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
)

// A table holds the rows of one file, column by column. Only the columns that have a role hold values.
type table struct {
	file    input.Place
	options Options
	format  formatName
	site    site // as far as the file's header gives it
	noteLog      // applies to every cast of the file

	columns       []*column
	usedColumns   []*column // the columns that have a role
	rows          int       // the number of rows
	rawDepthCache []float64 // see [table.rawDepths]

	fillValue float64            // the fill value that the header declares, or 0 if it declares none
	numbers   input.NumberFormat // decides the decimal mark

	guessedEncoding bool // see [input.Decode]
}

// A column is one column of a text file, or one variable of a NetCDF file.
type column struct {
	heading     string // as written in the file
	name, unit  string // the parts of the heading; the unit may also come from elsewhere in the header
	description string // a longer name from the header, which some instruments write
	index       int    // the position in table.columns

	role role
	rank int // one of the rank constants

	flags    *column // the column that holds this one's quality flags, or nil
	badFlags string  // in a column of flags, the digits that reject a value

	values         []float64 // for a measurement: NaN if missing, and qcRejected if flagged as bad
	labels         []string  // for a station, position or date
	unreadableNote string    // a note on the first cell that is not a number

	numbers   *input.NumberColumn // decides the decimal mark
	ambiguous []ambiguousCell     // the first number like 1,250 and the first like 1.250
}

// qcRejected replaces a value that quality control has rejected. It differs from NaN so that such values can be
// counted apart from missing ones.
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

// setColumns gives each column its role, first by its name and then by the user's options, which take precedence. It
// returns an error at the given place unless there is a depth or pressure, and at least one quantity.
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
	t.usedColumns = slices.DeleteFunc(slices.Clone(columns), func(c *column) bool { return c.role == noRole })
	for _, c := range t.usedColumns {
		c.numbers = t.numbers.NewColumn()
		c.numbers.BelowThousand = c.role == temperature || c.role == oxygen && c.rank != rankProxy
	}
	switch {
	case t.columnsWith(depth) == nil && t.columnsWith(pressure) == nil:
		return at.Errorf("has no column of depth or pressure among %s; name it with columns, as in depth=NAME", t.quotedNames())
	case !slices.ContainsFunc(t.usedColumns, func(c *column) bool { return c.role >= temperature && c.role <= oxygen }):
		return at.Errorf("has no column of temperature, food, light or oxygen among %s; name one with columns, as in food=NAME", t.quotedNames())
	}
	return nil
}

// inferRole sets the column's role and rank from its name, description and unit.
//
// A description can give a role to a column whose name is unknown, or show that the column is only a proxy. It can
// also take the role away from a column whose name is uncertain.
func (c *column) inferRole() {
	var unit string
	c.role, c.rank, unit = recognise(c.name)
	if c.description != "" {
		described, rank, _ := recognise(c.description)
		switch {
		case described == noRole && hasExcludingWord(c.description) && c.rank < rankPrimary:
			c.role = noRole
		case described.isMeasurement() && (c.role == noRole || rank == rankProxy):
			c.role, c.rank = described, rank
		}
	}
	if _, known := conversionOf(c.role, c.unit); !known && c.role.isMeasurement() && hasExcludingWord(c.unit) {
		c.role = noRole // the brackets hold a qualifier and not a unit, as in "Depth (bottom)"
	}
	c.unit = cmp.Or(c.unit, unit)
}

// applyUserColumn gives a role to the column that the user named for it, if any, and takes it from all others. An
// exact match of the heading is preferred to one of the name, and that to one which ignores case.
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
		// The unit is the user's, or else the heading's, or else one that ends the name, as in oxygen_ml_l.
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

// quotedNames lists the names of the columns for a message.
func (t *table) quotedNames() string {
	const maxListed = 40
	var names []string
	for _, c := range t.columns {
		names = append(names, c.name)
	}
	return input.QuoteList(names, ", ", maxListed)
}

// addRow parses one row of a text file and appends it. Cells that a short row lacks count as empty.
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
	for _, c := range t.usedColumns {
		if !c.role.isMeasurement() {
			c.labels = append(c.labels, strings.ReplaceAll(cell(c), "\u00a0", " "))
			continue
		}
		v := t.parseNumber(c, line, cell(c))
		if c.flags != nil {
			v = c.flags.applyFlag(v, strings.TrimSuffix(cell(c.flags), ".0")) // a flag may be saved as 4.0
		}
		c.values = append(c.values, v)
	}
	return nil
}

func (t *table) at(line int) input.Place { return input.Place{File: t.file.File, Line: line} }

// checkRows makes the checks of a text file that must wait until all its rows have been added.
func (t *table) checkRows() error {
	if t.rows == 0 {
		return t.file.Errorf("has a header but no rows; it may have been cut short, so copy it again")
	}
	return t.checkDecimalMarks()
}
