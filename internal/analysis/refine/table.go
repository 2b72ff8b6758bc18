package refine

import (
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// Table returns the rows of boundaries.parquet, one for each boundary. The first columns identify the boundary's line,
// by its labels and the other swept parameters. The last six describe the bracket.
func (m *Map) Table() *table.Table {
	s, along := m.Sweep, m.Param()
	var fields []table.Field
	for _, label := range s.Cases.Labels {
		fields = append(fields, rows.LabelField(label))
	}
	others := s.LineParams()
	for _, id := range others {
		fields = append(fields, rows.ParamField(&s.Spec().Params[id]))
	}
	kind := schema.Float
	if along.Kind == schema.Date {
		kind = schema.Date
	}
	t := table.New(append(fields,
		table.Field{Name: "along", Kind: schema.Text, Doc: "the refined parameter"},
		table.Field{
			Name: "value", Kind: kind, Unit: along.Unit, Doc: "middle of the bracket; for a date, its upper end",
		},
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
		bracket := t.Columns[len(fields):]
		bracket[0].AppendText(along.Name)
		bracket[1].AppendNumber(value)
		bracket[2].AppendNumber(b.Lower)
		bracket[3].AppendNumber(b.Upper)
		bracket[4].AppendText(b.Below)
		bracket[5].AppendText(b.Above)
	}
	return t
}
