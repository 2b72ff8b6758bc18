package input

import (
	"fmt"
	"strings"
)

// DecimalMark is the point or the comma, or a set of them. The zero value is neither.
type DecimalMark uint8

// The two decimal marks.
const (
	DecimalPoint DecimalMark = 1 << iota
	DecimalComma
)

// NumberFormat decides what points and commas mean in the numbers of one table.
//
// Most numbers can be read in only one way: 0,5 proves a decimal comma, and 12.75 a decimal point. But the mark
// in 1,250 or 1.250 could also group thousands. The first of these that exists says which mark is decimal:
//
//  1. the mark that the user declared;
//  2. the marks that other cells of the same column prove;
//  3. the marks that cells of other columns prove;
//  4. the point, unless the delimiter is a semicolon, which is usual where points group thousands.
//
// The number is accepted if that gives its own mark and not the other. Otherwise it is refused as ambiguous; it
// is never read as thousands.
//
// Call [NumberFormat.NewColumn] for each column of numbers, pass every cell to [NumberColumn.Observe], and only
// then read cells with [NumberColumn.WithPoint].
type NumberFormat struct {
	Declared   DecimalMark // zero if the user declared none
	Semicolons bool        // the cells are delimited by semicolons

	proven DecimalMark // by the cells of any column
}

// NumberColumn is one column of a table that has a [NumberFormat].
type NumberColumn struct {
	// BelowThousand says that no true value reaches 1000, as for a sea temperature. A cell such as 19.722 then
	// proves its mark.
	BelowThousand bool

	table  *NumberFormat
	proven DecimalMark // by the cells of this column
}

// NewColumn adds a column to the table.
func (f *NumberFormat) NewColumn() *NumberColumn { return &NumberColumn{table: f} }

// lastMark returns the last point or comma in a cell, or zero if it has neither.
func lastMark(cell string) DecimalMark {
	for i := len(cell) - 1; i >= 0; i-- {
		switch cell[i] {
		case '.':
			return DecimalPoint
		case ',':
			return DecimalComma
		}
	}
	return 0
}

// Observe records the decimal mark that a cell proves, if it proves one.
func (c *NumberColumn) Observe(cell string) {
	mark := lastMark(cell)
	if mark == 0 || c.proven&mark != 0 || !c.BelowThousand && MayBeThousands(cell) {
		return
	}
	if HasPoint(cell) || HasComma(cell) || hasBothMarks(cell) {
		c.proven |= mark
		c.table.proven |= mark
	}
}

// hasBothMarks reports whether text is a number such as 1.250,5, whose last mark must be the decimal one.
func hasBothMarks(text string) bool {
	return strings.Contains(text, ".") && strings.Contains(text, ",") && groupedNumber.MatchString(CleanNumber(text))
}

// Mark returns the column's decimal mark by the rule of [NumberFormat]. It returns both marks if the cells prove
// both, and zero if nothing decides.
func (c *NumberColumn) Mark() DecimalMark {
	switch {
	case c.table.Declared != 0:
		return c.table.Declared
	case c.proven != 0:
		return c.proven
	case c.table.proven != 0:
		return c.table.proven
	case c.table.Semicolons:
		return 0
	}
	return DecimalPoint
}

// WithPoint returns a cell with its decimal comma replaced by a point, or an [AmbiguousNumberError]. It returns
// any other text as it is, so the caller still has to parse the result.
func (c *NumberColumn) WithPoint(cell string) (string, error) {
	mark, decimal := lastMark(cell), c.Mark()
	switch {
	case mark != decimal && !c.BelowThousand && MayBeThousands(cell):
		return "", &AmbiguousNumberError{Text: CleanNumber(cell), besideCommas: decimal&DecimalComma != 0}
	case decimal&DecimalComma != 0 && HasComma(cell):
		return strings.Replace(cell, ",", ".", 1), nil
	}
	return cell, nil
}

// AmbiguousNumberError reports a number such as 1,250, whose mark could be decimal or could group thousands.
type AmbiguousNumberError struct {
	Text string

	besideCommas bool // other numbers of the table have decimal commas
}

func (e *AmbiguousNumberError) Error() string {
	switch {
	case lastMark(e.Text) == DecimalComma:
		return fmt.Sprintf("%s is ambiguous; write %s or %s", Quote(e.Text), strings.Replace(e.Text, ",", "", 1), strings.Replace(e.Text, ",", ".", 1))
	case e.besideCommas:
		return Quote(e.Text) + " has a point, and other numbers a decimal comma; remove any thousands separators, and use one decimal mark"
	}
	return fmt.Sprintf("%s is ambiguous in a table with semicolons; write %s, or %s0 if the point is decimal", Quote(e.Text), strings.Replace(e.Text, ".", "", 1), e.Text)
}
