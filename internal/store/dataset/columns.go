package dataset

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/store/parquet"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// Column describes a column in the manifest. With it, the rows can be read even if the model has changed or is gone.
type Column struct {
	Name        string `json:"name"`
	Type        string `json:"type"`
	Unit        string `json:"unit,omitempty"`
	Description string `json:"description"`

	// Added says that older shards may lack the column. Their rows are read as having Default, or null if that is
	// empty.
	Added   bool   `json:"added,omitempty"`
	Default string `json:"default,omitempty"`
}

// Columns is the columns of a directory, in order.
type Columns []Column

// columnsOf returns the columns of a directory whose rows have this layout.
func columnsOf(layout rows.Layout) Columns {
	fields, defaults := layout.Fields(), layout.AddedDefaults()
	columns := make(Columns, len(fields))
	for i, f := range fields {
		columns[i] = Column{Name: f.Name, Type: f.TypeName(), Unit: f.Unit, Description: f.Doc}
	}
	added := columns[len(columns)-len(defaults):]
	for i, text := range defaults {
		added[i].Added, added[i].Default = true, text
	}
	return columns
}

func (c Column) field() table.Field {
	return table.Field{Name: c.Name, Kind: table.KindOf(c.Type), Unit: c.Unit, Doc: c.Description}
}

func (cs Columns) fields() []table.Field {
	fields := make([]table.Field, len(cs))
	for i, c := range cs {
		fields[i] = c.field()
	}
	return fields
}

// index returns the position of the named column, or -1.
func (cs Columns) index(name string) int {
	return slices.IndexFunc(cs, func(c Column) bool { return c.Name == name })
}

// present returns the columns without those added ones for which has returns false.
func (cs Columns) present(has func(name string) bool) Columns {
	return slices.DeleteFunc(slices.Clone(cs), func(c Column) bool { return c.Added && !has(c.Name) })
}

// extends reports whether cs has the columns of older, in the same order, and no others except added ones.
func (cs Columns) extends(older Columns) bool {
	shared := cs.present(func(name string) bool { return older.index(name) >= 0 })
	return slices.EqualFunc(shared, older, func(a, b Column) bool { return a.Name == b.Name && a.Type == b.Type })
}

// read appends a row group to t. Any column of t that the file lacks is filled with its default.
func (cs Columns) read(r *parquet.Reader, group int, t *table.Table) error {
	return cs.readHead(r, group, math.MaxInt, t)
}

// readHead is [Columns.read] for at most the first maxRows rows of the group. See [parquet.Reader.ReadHead].
func (cs Columns) readHead(r *parquet.Reader, group, maxRows int, t *table.Table) error {
	for i := range t.Columns {
		into := &t.Columns[i]
		if !r.Has(into.Name) {
			cs[cs.index(into.Name)].appendDefaults(into, min(maxRows, r.GroupRows(group)))
		} else if err := r.ReadHead(group, maxRows, &table.Table{Columns: t.Columns[i : i+1]}); err != nil {
			return err
		}
	}
	return nil
}

// appendDefaults appends n rows with the column's default value.
func (c Column) appendDefaults(into *table.Column, n int) {
	// The default was formatted by a parameter, so it is parsed by one, which here accepts any value of the kind.
	anyValue := schema.Param{Kind: into.Kind, Range: schema.Between(math.Inf(-1), math.Inf(1))}
	number, err := anyValue.Parse(c.Default)
	if err != nil {
		number = schema.Null()
	}
	for range n {
		switch {
		case into.Kind == schema.Text:
			into.AppendText(c.Default)
		case into.Kind.IsList():
			into.AppendList(nil)
		default:
			into.AppendNumber(number)
		}
	}
}
