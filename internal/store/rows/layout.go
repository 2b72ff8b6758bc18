// Package rows turns points and their results into the rows of a result table.
package rows

import (
	"math"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// The columns that every result table has. Format 1 lacks Warning.
const (
	PointID = "point_id"
	Status  = "status"
	Error   = "error"
	Warning = "warning"
)

// Layout fixes the columns of a result table: point_id, status and error, the labels, every
// parameter, the wanted outputs, and warning. Whatever a model added later follows, so that no
// column ever moves.
type Layout struct {
	Spec   *schema.Spec
	Want   schema.Groups
	Labels []string
}

// visitColumns goes through the columns after the labels, in order.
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
		fields = append(fields, table.Field{Name: Warning, Kind: schema.Text, Doc: "outputs that should not be relied on, and why"})
	})
	for i := len(fields) - len(l.AddedDefaults()); i < len(fields); i++ {
		fields[i].Name = l.AddedName(fields[i].Name)
	}
	return fields
}

// AddedName returns what [Warning], or a column after it, is called. A label may be older than an
// added column of its name, and keeps it.
func (l Layout) AddedName(name string) string {
	for slices.ContainsFunc(l.Labels, func(label string) bool { return strings.EqualFold(label, name) }) {
		name += "_"
	}
	return name
}

// AddedDefaults returns, for warning and each column after it, what a row that was stored without
// the column has in it. The empty string is null.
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

func storedKind(kind schema.Kind) schema.Kind {
	if kind == schema.Choice {
		return schema.Text
	}
	return kind
}

// Append adds the row of a resolved point to a table with this layout's fields.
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

// AppendScalar adds a parameter's or an output's value to its column.
func AppendScalar(c *table.Column, choices []string, v float64) {
	const maxDay = 2_900_000 // in the year 9909
	switch whole := v == math.Trunc(v); {
	case c.Kind == schema.Text:
		c.AppendText(schema.Format(schema.Choice, choices, v))
	case c.Kind == schema.Int && !(whole && math.Abs(v) < 0x1p63), c.Kind == schema.Date && !(whole && math.Abs(v) <= maxDay):
		c.AppendNumber(schema.Null()) // a derived value that failed its row, and that the column cannot hold
	default:
		c.AppendNumber(v)
	}
}

// Failure returns the result of a point that could not be solved.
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
