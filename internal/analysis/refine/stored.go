package refine

import (
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// Stored classifies points by the rows that a directory has.
type Stored struct {
	sweep     *sweep.Sweep
	index     *dataset.Index
	evaluator *dataset.Evaluator
}

// NewStored reads the columns that a sweep refines by.
func NewStored(s *sweep.Sweep, d *dataset.Dataset, index *dataset.Index) (*Stored, error) {
	evaluator, err := d.Evaluator(s, s.Refine.Where)
	return &Stored{s, index, evaluator}, err
}

// Classify implements [Classify].
func (c *Stored) Classify(d sweep.Design) ([]string, error) {
	return c.classesOf(d, c.index.Locate(c.sweep, d)), nil
}

func (c *Stored) classesOf(d sweep.Design, found []int) []string {
	classes := make([]string, len(found))
	for i, row := range found {
		if c.evaluator.Reliable(row) {
			classes[i] = c.sweep.Refine.Class(c.evaluator.At(d, i, row))
		}
	}
	return classes
}

// Replay repeats a sweep's search on the rows that a directory has, and solves nothing. It also
// returns the row, or [dataset.Missing], of each point of the grid that is not excluded, and then of
// each point that the search asks for.
func Replay(s *sweep.Sweep, d *dataset.Dataset) (m *Map, found []int, err error) {
	index, err := d.Index()
	if err != nil {
		return nil, nil, err
	}
	stored, err := NewStored(s, d, index)
	if err != nil {
		return nil, nil, err
	}
	m, err = Search(s, func(design sweep.Design) ([]string, error) {
		located := index.Locate(s, design)
		p := s.NewPoint()
		for i, row := range located {
			if row != dataset.Missing || s.Includes(design, i, p) {
				found = append(found, row)
			}
		}
		return stored.classesOf(design, located), nil
	})
	return m, found, err
}

// Table returns the rows of boundaries.parquet.
func (m *Map) Table() *table.Table {
	s, along := m.Sweep, m.Param()
	var fields []table.Field
	for _, label := range s.Cases.Labels {
		fields = append(fields, rows.LabelField(label))
	}
	var others []schema.ParamID
	for _, id := range s.CellParams() {
		if id != m.axis().Param {
			others, fields = append(others, id), append(fields, rows.ParamField(&s.Spec().Params[id]))
		}
	}
	kind := schema.Float
	if along.Kind == schema.Date {
		kind = schema.Date
	}
	t := table.New(append(fields,
		table.Field{Name: "along", Kind: schema.Text, Doc: "the refined parameter"},
		table.Field{Name: "value", Kind: kind, Unit: along.Unit, Doc: "middle of the bracket; for a date, its upper end"},
		table.Field{Name: "lower", Kind: kind, Unit: along.Unit, Doc: "last value found with regime_below"},
		table.Field{Name: "upper", Kind: kind, Unit: along.Unit, Doc: "first value found with regime_above"},
		table.Field{Name: "regime_below", Kind: schema.Text, Doc: "class at lower"},
		table.Field{Name: "regime_above", Kind: schema.Text, Doc: "class at upper"},
	))
	p := s.NewPoint()
	for _, b := range m.Boundaries {
		labels := s.Point(b.Line, p)
		for i, label := range labels {
			t.Columns[i].AppendText(label)
		}
		for i, id := range others {
			rows.AppendScalar(&t.Columns[len(labels)+i], s.Spec().Params[id].Choices, p[id])
		}
		value := m.Value(b)
		if kind == schema.Date {
			value = b.Upper
		}
		own := t.Columns[len(fields):]
		own[0].AppendText(along.Name)
		own[1].AppendNumber(value)
		own[2].AppendNumber(b.Lower)
		own[3].AppendNumber(b.Upper)
		own[4].AppendText(b.Below)
		own[5].AppendText(b.Above)
	}
	return t
}
