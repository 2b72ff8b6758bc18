package cfarray

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/internal/store/netcdf"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// listAxis identifies a dimension of lists, so that they can share it.
type listAxis struct {
	output string // the list that holds the coordinates, if any
	// suffix tells apart the two dimensions of a matrix that has the same axis twice.
	suffix string
	length int // set only if there are no coordinates
}

// storedAxes returns the names of a column's axes, or nil unless it has some and the directory stores them all.
func (a *Array) storedAxes(column string) []string {
	o := a.outputs.Find(column)
	if o == nil || len(o.Axes) == 0 || slices.ContainsFunc(o.Axes, func(axis *views.Output) bool { return !axis.Stored }) {
		return nil
	}
	return views.Outputs(o.Axes).Names()
}

// addAxesOf returns the dimensions of a list that has values along axes, and adds those that are new. It returns nil
// for any other column.
func (a *Array) addAxesOf(f table.Field) (shape []*netcdf.Dimension) {
	o, found := a.outputs.Find(f.Name), a.surveys[f.Name]
	if !f.Kind.IsList() || o == nil || found.longest == 0 || found.hasWrongLength {
		return nil
	}
	suffixes, isSquare := []string{"", ""}, len(o.Axes) == 2 && o.Axes[0] == o.Axes[1]
	switch {
	case isSquare && o.Role == schema.Strategy:
		suffixes = []string{"_" + schema.Night, "_" + schema.Day}
	case isSquare:
		suffixes = []string{"_row", "_column"}
	case a.storedAxes(f.Name) == nil:
		return nil
	}
	for i, axis := range o.Axes {
		key := listAxis{output: axis.Name, suffix: suffixes[i]}
		if !axis.Stored {
			key.length = side(found.longest)
		}
		if a.listAxes[key] == nil {
			a.listAxes[key] = a.addListAxis(axis, key)
		}
		shape = append(shape, a.listAxes[key])
	}
	return shape
}

// side returns the length of a side of a square matrix with n values.
func side(n int) int { return int(math.Ceil(math.Sqrt(float64(n)))) }

// addListAxis adds the dimension of an axis. If the axis is the same at every point, it is the coordinate. Otherwise
// the dimension counts positions, and the axis is an auxiliary coordinate with values for each point.
func (a *Array) addListAxis(axis *views.Output, key listAxis) *netcdf.Dimension {
	counter := axis.Name + "_position"
	if axis.Role == schema.Depth {
		counter = "layer"
	}
	if !axis.Stored {
		return &netcdf.Dimension{Name: a.names.claim(counter + key.suffix), Len: key.length}
	}
	found := a.surveys[axis.Name]
	// CF allows a variable only one vertical dimension, so the two of a strategy matrix are not marked as such.
	q := quantity{Field: found.first.Field, names: a.names, isDepth: axis.Role == schema.Depth && key.suffix == ""}
	if key.suffix != "" {
		q.alias = a.names.claim(axis.Name + key.suffix)
	}
	if values := found.first.Numbers; found.isConstant && isMonotonic(values) {
		q.Kind = schema.Float
		return a.addCoordinate(q, &table.Column{Field: q.Field, Numbers: values})
	}
	d := &netcdf.Dimension{Name: a.names.claim(counter + key.suffix), Len: found.longest}
	a.addAuxiliaryVariable(axis.Name, a.streamed(q, []*netcdf.Dimension{d}))
	return d
}

// positionDimension returns the dimension that the lists of this greatest length share if they have no axis.
func (a *Array) positionDimension(length int) *netcdf.Dimension {
	key := listAxis{length: length}
	if a.listAxes[key] == nil {
		a.listAxes[key] = &netcdf.Dimension{Name: a.names.claim(views.Position), Len: length}
	}
	return a.listAxes[key]
}

// matrixWriter returns the columns to read for a matrix, and a function that writes it for one row. A matrix that is
// smaller than shape is padded in both directions.
func (a *Array) matrixWriter(column string, shape []*netcdf.Dimension) ([]string, func(*netcdf.Encoder, *table.Table, int)) {
	columns := []string{column}
	if axes := a.storedAxes(column); axes != nil {
		columns = append(columns, axes[1])
	}
	return columns, func(e *netcdf.Encoder, t *table.Table, row int) {
		values, left := t.Columns[0].List(row), shape[0].Len
		width := side(len(values))
		if len(columns) > 1 {
			width = len(t.Columns[1].List(row))
		}
		for line := range slices.Chunk(values, max(width, 1)) {
			e.Numbers(line...)
			e.Fill(shape[1].Len - len(line))
			left--
		}
		e.Fill(left * shape[1].Len)
	}
}
