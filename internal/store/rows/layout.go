// Package rows defines the row that is stored for each point: its identity, and the names and order of its columns.
// Read id.go first, for the identity, and then layout.go.
//
// A point is resolved once the model has filled in the parameters that it works out from others. A label is a text
// column that names a point's case or cast. An added column is one that a model gained after its first release (see
// [schema.Param.Added]). The warning column counts as added too, because format 1 of the result directory lacked it.
package rows

import (
	"math"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// These are the names of the columns that every result table has, except that format 1 has no Warning.
const (
	PointID = "point_id"
	Status  = "status"
	Error   = "error"
	Warning = "warning"
)

// Layout determines the columns of a result table. In order, they are point_id, status, error, the labels, the
// parameters and wanted outputs of the model's first release, and warning. The parameters and outputs of each later
// addition follow, so a new release never moves a column.
type Layout struct {
	Spec *schema.Spec
	// Want is the groups of outputs that the sweep asks for.
	Want schema.Groups
	// Labels is the names of the label columns.
	Labels []string
}

// visitColumns calls one of the three functions for each column after the labels, in column order. An id is a position
// in the model's parameters or outputs.
func (l Layout) visitColumns(param, output func(id int), warning func()) {
	for addition, last := 0, 0; addition <= last; addition++ {
		for id := range l.Spec.Params {
			added := l.Spec.Params[id].Added
			last = max(last, added)
			if added == addition {
				param(id)
			}
		}
		for id := range l.Spec.Outputs {
			o := &l.Spec.Outputs[id]
			last = max(last, o.Added)
			if o.Added == addition && l.Want.Has(o.Group) {
				output(id)
			}
		}
		if addition == 0 {
			warning()
		}
	}
}

// Fields lists the columns.
func (l Layout) Fields() []table.Field {
	fields := []table.Field{
		{Name: PointID, Kind: schema.Text, Doc: "hash of the model, solver version, values and labels"},
		{Name: Status, Kind: schema.Text, Doc: "ok, not_converged or failed"},
		{Name: Error, Kind: schema.Text, Doc: "why the status is not ok"},
	}
	for _, label := range l.Labels {
		fields = append(fields, LabelField(label))
	}
	l.visitColumns(func(id int) {
		fields = append(fields, ParamField(&l.Spec.Params[id]))
	}, func(id int) {
		o := &l.Spec.Outputs[id]
		fields = append(fields, table.Field{Name: o.Name, Kind: storedKind(o.Kind), Unit: o.Unit, Doc: o.Doc})
	}, func() {
		const doc = "outputs that should not be relied on, and why"
		fields = append(fields, table.Field{Name: Warning, Kind: schema.Text, Doc: doc})
	})
	for i := len(fields) - len(l.AddedDefaults()); i < len(fields); i++ {
		fields[i].Name = l.AddedName(fields[i].Name)
	}
	return fields
}

// AddedName returns the column name for [Warning] or for an added parameter or output. A user may have chosen that name
// for a label before the column existed. The label then keeps it, and the added column gets an underscore.
func (l Layout) AddedName(name string) string {
	for slices.ContainsFunc(l.Labels, func(label string) bool { return strings.EqualFold(label, name) }) {
		name += "_"
	}
	return name
}

// AddedDefaults returns one value, as text, for the warning column and for each column after it. It is the value given
// to rows that were stored before the column existed. The empty string stands for null.
func (l Layout) AddedDefaults() []string {
	var defaults []string
	l.visitColumns(func(id int) {
		if p := &l.Spec.Params[id]; p.Added > 0 {
			defaults = append(defaults, p.Format(p.Default))
		}
	}, func(id int) {
		if l.Spec.Outputs[id].Added > 0 {
			defaults = append(defaults, "")
		}
	}, func() {
		defaults = append(defaults, "")
	})
	return defaults
}

// LabelField describes a label's column.
func LabelField(name string) table.Field {
	return table.Field{Name: name, Kind: schema.Text, Doc: "label of the case or the cast"}
}

// ParamField describes a parameter's column.
func ParamField(p *schema.Param) table.Field {
	return table.Field{Name: p.Name, Kind: storedKind(p.Kind), Unit: p.Unit, Doc: p.Doc}
}

// storedKind returns the kind of column that holds values of a kind. A choice is stored as its name.
func storedKind(kind schema.Kind) schema.Kind {
	if kind == schema.Choice {
		return schema.Text
	}
	return kind
}

// Append adds the row of a resolved point and its result to t, which must have this layout's fields.
func (l Layout) Append(t *table.Table, p schema.Point, labels []string, r *schema.Result) {
	t.Columns[0].AppendText(Identify(l.Spec, p, labels).String())
	t.Columns[1].AppendText(r.Status.String())
	t.Columns[2].AppendText(r.Error)
	rest := t.Columns[3:]
	for i, label := range labels {
		rest[i].AppendText(label)
	}
	column := len(labels) - 1
	next := func() *table.Column {
		column++
		return &rest[column]
	}
	l.visitColumns(func(id int) {
		AppendScalar(next(), l.Spec.Params[id].Choices, p[id])
	}, func(id int) {
		if o := &l.Spec.Outputs[id]; o.Kind.IsList() {
			next().AppendList(r.Lists[id])
		} else {
			AppendScalar(next(), o.Choices, r.Scalars[id])
		}
	}, func() {
		next().AppendText(r.Warning)
	})
}

// AppendScalar adds the value of a parameter or output to its column. For a choice, v is a position in choices.
func AppendScalar(c *table.Column, choices []string, v float64) {
	const maxDay = 2_900_000 // Counted from 1970, this day is in the year 9909.
	switch whole := v == math.Trunc(v); {
	case c.Kind == schema.Text:
		c.AppendText(schema.Format(schema.Choice, choices, v))
	case c.Kind == schema.Int && !(whole && math.Abs(v) < 0x1p63),
		c.Kind == schema.Date && !(whole && math.Abs(v) <= maxDay):
		// A derived parameter can have a value that its column cannot hold. Such a point fails, but still needs a row.
		c.AppendNumber(schema.Null())
	default:
		c.AppendNumber(v)
	}
}

// ScalarAt is the inverse of [AppendScalar]. A text that is not one of the choices is read as null.
func ScalarAt(c *table.Column, choices []string, row int) float64 {
	if c.Kind != schema.Text {
		return c.Numbers[row]
	}
	if i := slices.Index(choices, c.Texts[row]); i >= 0 {
		return float64(i)
	}
	return schema.Null()
}

// Failure returns the result of a point that could not be solved. All its outputs are null.
func Failure(spec *schema.Spec, reason string) *schema.Result {
	r := &schema.Result{
		Status: schema.Failed, Error: reason,
		Scalars: make([]float64, len(spec.Outputs)), Lists: make([][]float64, len(spec.Outputs)),
	}
	for i := range r.Scalars {
		r.Scalars[i] = schema.Null()
	}
	return r
}

// ParseStatus reads the `status` column. Anything unknown counts as failed.
func ParseStatus(text string) schema.Status {
	switch text {
	case schema.OK.String():
		return schema.OK
	case schema.NotConverged.String():
		return schema.NotConverged
	}
	return schema.Failed
}
