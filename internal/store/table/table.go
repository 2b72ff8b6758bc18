// Package table holds rows in memory, column by column. It is the form in which rows pass between solvers, Parquet
// files and analyses. Read table.go first; text.go formats cells as text and JSON.
package table

import (
	"slices"

	"github.com/dielsweep/dielsweep/schema"
)

// Field describes a column. Every column can hold nulls. A choice is stored as [schema.Text].
type Field struct {
	Name string
	Kind schema.Kind
	Unit string
	Doc  string
}

// typeNames are stored in manifests, so they must not change.
var typeNames = map[schema.Kind]string{
	schema.Float: "double", schema.Int: "int64", schema.Date: "date", schema.Text: "string",
	schema.FloatList: "list<double>", schema.BoolList: "list<bool>",
}

// TypeName returns the name by which a result directory's manifest gives the field's type.
func (f Field) TypeName() string { return typeNames[f.Kind] }

// KindOf is the inverse of [Field.TypeName]. It returns the zero kind for an unknown name.
func KindOf(typeName string) (kind schema.Kind) {
	for k, name := range typeNames {
		if name == typeName {
			kind = k
		}
	}
	return kind
}

// Column holds the values of one field. Which of the slices are used depends on the field's kind.
type Column struct {
	Field
	// Numbers has one value for each row of a numeric or date column, with NaN for null. In a list column it has the
	// values of all the lists, end to end.
	Numbers []float64
	// Texts has one value for each row of a text column. The empty string is null.
	Texts []string
	// Ends has, for each row of a list column, the position in Numbers after its last value. An empty list is null.
	Ends []int
}

// Len returns the number of rows.
func (c *Column) Len() int {
	switch {
	case c.Kind == schema.Text:
		return len(c.Texts)
	case c.Kind.IsList():
		return len(c.Ends)
	}
	return len(c.Numbers)
}

// List returns a row of a list column, without copying it.
func (c *Column) List(row int) []float64 {
	return c.Numbers[c.Start(row):c.Ends[row]]
}

// Start returns the position in Numbers at which the list of a row begins.
func (c *Column) Start(row int) int {
	if row == 0 {
		return 0
	}
	return c.Ends[row-1]
}

// AppendList adds a row to a list column.
func (c *Column) AppendList(values []float64) {
	c.Numbers = append(c.Numbers, values...)
	c.Ends = append(c.Ends, len(c.Numbers))
}

// AppendNumber adds a row to a numeric column.
func (c *Column) AppendNumber(v float64) { c.Numbers = append(c.Numbers, v) }

// AppendText adds a row to a text column.
func (c *Column) AppendText(s string) { c.Texts = append(c.Texts, s) }

// AppendFrom adds a row of another column of the same kind.
func (c *Column) AppendFrom(from *Column, row int) {
	switch {
	case c.Kind == schema.Text:
		c.AppendText(from.Texts[row])
	case c.Kind.IsList():
		c.AppendList(from.List(row))
	default:
		c.AppendNumber(from.Numbers[row])
	}
}

// IsNull reports whether a row has no value.
func (c *Column) IsNull(row int) bool {
	switch {
	case c.Kind == schema.Text:
		return c.Texts[row] == ""
	case c.Kind.IsList():
		return len(c.List(row)) == 0
	}
	return schema.IsNull(c.Numbers[row])
}

// Table is one or more columns of equal length.
type Table struct {
	Columns []Column
}

// New returns an empty table.
func New(fields []Field) *Table {
	t := &Table{Columns: make([]Column, len(fields))}
	for i, f := range fields {
		t.Columns[i].Field = f
	}
	return t
}

// Fields returns the field of each column.
func (t *Table) Fields() []Field {
	fields := make([]Field, len(t.Columns))
	for i := range t.Columns {
		fields[i] = t.Columns[i].Field
	}
	return fields
}

// Len returns the number of rows.
func (t *Table) Len() int { return t.Columns[0].Len() }

// Column returns the column of that name, or nil.
func (t *Table) Column(name string) *Column {
	if i := slices.IndexFunc(t.Columns, func(c Column) bool { return c.Name == name }); i >= 0 {
		return &t.Columns[i]
	}
	return nil
}

// AppendFrom adds a row of another table with the same fields.
func (t *Table) AppendFrom(from *Table, row int) {
	for i := range t.Columns {
		t.Columns[i].AppendFrom(&from.Columns[i], row)
	}
}

// Bytes estimates the memory that the rows take. It counts 24 bytes for each text, whatever its length.
func (t *Table) Bytes() int {
	n := 0
	for i := range t.Columns {
		c := &t.Columns[i]
		n += 8*(len(c.Numbers)+len(c.Ends)) + 24*len(c.Texts)
	}
	return n
}

// Reset empties the table and keeps its memory.
func (t *Table) Reset() {
	for i := range t.Columns {
		t.Columns[i].Reset()
	}
}

// Reset empties the column and keeps its memory.
func (c *Column) Reset() { c.Numbers, c.Texts, c.Ends = c.Numbers[:0], c.Texts[:0], c.Ends[:0] }
