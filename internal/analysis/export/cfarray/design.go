package cfarray

import (
	"cmp"
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/netcdf"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// designAxis is one dimension of the design.
type designAxis struct {
	length int
	stride int   // the difference between the numbers of two points that are neighbours along it
	order  []int // the design's position for each of the array's; nil if they are the same
}

// offset returns what position i along the axis adds to the number of a point.
func (x designAxis) offset(i int) int {
	if x.order != nil {
		i = x.order[i]
	}
	return i * x.stride
}

// addDesign adds the dimensions of the casts, the cases, the grid and the sample, with their coordinates. Their values
// come from the design, so they are there even for points that have no row.
func (a *Array) addDesign() (axes []designAxis) {
	s, cases := a.sweep, a.sweep.Cases
	add := func(x designAxis, d *netcdf.Dimension) {
		axes, a.dimensions = append(axes, x), append(a.dimensions, d)
	}
	perCase := s.Len() / cases.Len()
	if w := s.Water; w != nil && !w.Joined {
		// The sweep's cases are those of the user's table, repeated for each cast. The cast's label comes first, and
		// its parameters last.
		x := designAxis{length: len(w.Casts), stride: perCase * w.Table.Len()}
		d := a.addCoordinate(quantity{Field: rows.LabelField(water.LabelColumn)}, a.labelsAlong(x, 0))
		a.addParams(x, d, cases.Params[len(w.Table.Params):])
		add(x, d)
		cases = w.Table
	}
	if len(cases.Params) > 0 {
		x := designAxis{length: cases.Len(), stride: perCase}
		d := &netcdf.Dimension{Name: a.names.claim("case"), Len: x.length}
		for i := len(s.Cases.Labels) - len(cases.Labels); i < len(s.Cases.Labels); i++ {
			a.addAuxiliary(quantity{Field: rows.LabelField(s.Cases.Labels[i]), names: a.names}, a.labelsAlong(x, i), d)
		}
		a.addParams(x, d, cases.Params)
		add(x, d)
	}
	for i := range s.Grid {
		x := designAxis{length: s.Grid[i].Len(), stride: s.Stride(i), order: monotonicOrder(s, &s.Grid[i])}
		values := a.valuesAlong(x, s.Grid[i].Param)
		add(x, a.addCoordinate(quantity{Field: values.Field}, values)) // a choice stays text here, to select by
	}
	if s.Sample != nil {
		x := designAxis{length: s.CellSize(), stride: 1}
		d := &netcdf.Dimension{Name: a.names.claim("sample"), Len: x.length}
		for _, in := range s.Sample.Vary {
			a.addParams(x, d, []schema.ParamID{in.Param})
		}
		add(x, d)
	}
	return axes
}

// monotonicOrder returns the positions of an axis by rising value, because CF requires a numeric coordinate to rise or
// fall. It returns nil if the axis can stay as it is.
func monotonicOrder(s *sweep.Sweep, axis *sweep.Axis) []int {
	values, order := make([]float64, axis.Len()), make([]int, axis.Len())
	for i := range values {
		values[i], order[i] = axis.Value(i), i
	}
	if s.Spec().Params[axis.Param].Kind == schema.Choice || isMonotonic(values) {
		return nil
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(values[i], values[j]) })
	return order
}

// isMonotonic reports whether the values strictly rise or strictly fall.
func isMonotonic(values []float64) bool {
	rises, falls := true, true
	for i := 1; i < len(values); i++ {
		rises, falls = rises && values[i] > values[i-1], falls && values[i] < values[i-1]
	}
	return rises || falls
}

// valuesAlong returns a parameter's value at each position of an axis.
func (a *Array) valuesAlong(x designAxis, id schema.ParamID) *table.Column {
	param, p := &a.sweep.Spec().Params[id], a.sweep.NewPoint()
	c := &table.Column{Field: rows.ParamField(param)}
	for i := range x.length {
		a.sweep.Point(x.offset(i), p)
		rows.AppendScalar(c, param.Choices, p[id])
	}
	return c
}

// labelsAlong returns one of the sweep's labels at each position of an axis.
func (a *Array) labelsAlong(x designAxis, label int) *table.Column {
	c, p := &table.Column{Field: rows.LabelField(a.sweep.Cases.Labels[label])}, a.sweep.NewPoint()
	for i := range x.length {
		c.AppendText(a.sweep.Point(x.offset(i), p)[label])
	}
	return c
}

// addParams adds parameters as auxiliary coordinates along one axis.
func (a *Array) addParams(x designAxis, d *netcdf.Dimension, ids []schema.ParamID) {
	for _, id := range ids {
		values := a.valuesAlong(x, id)
		a.addAuxiliary(a.quantityOf(values.Field), values, d)
	}
}

func (a *Array) addAuxiliary(q quantity, values *table.Column, d *netcdf.Dimension) {
	a.addAuxiliaryVariable(q.Name, q.variable(values, slices.ContainsFunc(values.Numbers, schema.IsNull), d))
}

func (a *Array) addAuxiliaryVariable(column string, v *netcdf.Variable) {
	a.add(v)
	a.auxiliary, a.isCoordinate[column] = append(a.auxiliary, v), true
}

// addCoordinate adds a dimension that the values label. If CF tools would misread a dimension of that name, it is
// called NAME_index, and the values are an auxiliary coordinate.
func (a *Array) addCoordinate(q quantity, values *table.Column) *netcdf.Dimension {
	q.names = a.names
	d := &netcdf.Dimension{Name: q.variableName(), Len: values.Len()}
	if standard, isReserved := reservedDimensions[d.Name]; isReserved && standard != q.standardName() {
		d.Name = a.names.claim(d.Name + "_index")
		a.addAuxiliary(q, values, d)
		return d
	}
	a.add(q.variable(values, false, d))
	a.isCoordinate[q.Name] = true
	return d
}

// findRows finds the row of each element.
func (a *Array) findRows(index *dataset.Index, axes []designAxis) {
	s, p := a.sweep, a.sweep.NewPoint()
	a.rowOf, a.present = make([]int, s.Len()), make([]int, 0, min(s.Len(), a.data.Rows()))
	for element := range a.rowOf {
		point, rest := 0, element
		for _, x := range slices.Backward(axes) {
			point, rest = point+x.offset(rest%x.length), rest/x.length
		}
		row, included := index.Lookup(s, s, point, p)
		if a.rowOf[element] = row; row != dataset.Missing {
			a.present = append(a.present, row)
		} else if included {
			a.Missing++
		}
	}
}
