package dataset

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/store/parquet"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// Column describes a column, so that the rows can be read whatever becomes of the model's code.
type Column struct {
	Name        string `json:"name"`
	Type        string `json:"type"`
	Unit        string `json:"unit,omitempty"`
	Description string `json:"description"`

	// Added says that older shards may lack the column. Their rows then have Default, or null.
	Added   bool   `json:"added,omitempty"`
	Default string `json:"default,omitempty"`
}

// Columns is the columns of a directory, in order.
type Columns []Column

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

func (cs Columns) index(name string) int {
	return slices.IndexFunc(cs, func(c Column) bool { return c.Name == name })
}

// present leaves out the added columns that has denies.
func (cs Columns) present(has func(name string) bool) Columns {
	return slices.DeleteFunc(slices.Clone(cs), func(c Column) bool { return c.Added && !has(c.Name) })
}

// extends reports whether cs is older with none but added columns more.
func (cs Columns) extends(older Columns) bool {
	shared := cs.present(func(name string) bool { return older.index(name) >= 0 })
	return slices.EqualFunc(shared, older, func(a, b Column) bool { return a.Name == b.Name && a.Type == b.Type })
}

// read appends a row group to t, with the defaults for those of t's columns that the file lacks.
func (cs Columns) read(r *parquet.Reader, group int, t *table.Table) error {
	for i := range t.Columns {
		into := &t.Columns[i]
		if !r.Has(into.Name) {
			cs[cs.index(into.Name)].appendDefaults(into, r.GroupRows(group))
		} else if err := r.Read(group, &table.Table{Columns: t.Columns[i : i+1]}); err != nil {
			return err
		}
	}
	return nil
}

func (c Column) appendDefaults(into *table.Column, n int) {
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
