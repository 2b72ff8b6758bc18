// Package cfarray arranges the rows of a design as a labelled array, and writes it as NetCDF that follows the CF
// conventions. docs/netcdf.md describes the file. Read array.go first.
//
// A variable's dimensions are those of the design (design.go), and then the axes of its list (lists.go). A NetCDF header
// must state every size, so the rows are read twice: once for a survey of the columns (survey.go), and then a column at
// a time for the values. Memory is needed for a batch of rows and for the row number of each point.
//
// A coordinate is a variable that labels a dimension of the same name. An auxiliary coordinate labels dimensions that
// have other names, as the inputs of a sample do. An element is one combination of positions along the design's
// dimensions, and so stands for one point.
package cfarray

import (
	"context"
	"io"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/netcdf"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// Array is a labelled array whose variables have been laid out, and whose values are still in the result directory.
type Array struct {
	// Missing counts the points of the design that have no row yet.
	Missing int

	sweep   *sweep.Sweep
	data    *dataset.Dataset
	outputs views.Outputs
	file    netcdf.File
	names   names
	stopped func() error // set by Write; returns an error once the writing should stop

	dimensions   []*netcdf.Dimension // those of the design
	auxiliary    []*netcdf.Variable  // the auxiliary coordinates
	isCoordinate map[string]bool     // the columns that are written as coordinates of either kind
	rowOf        []int               // the row of each element, or dataset.Missing
	present      []int               // rowOf without the missing ones
	surveys      map[string]*survey  // by column
	listAxes     map[listAxis]*netcdf.Dimension
}

// maxPoints is the size of the largest design for which a variable of doubles fits in the file.
const maxPoints = netcdf.MaxVariableBytes / 8

// New lays out an array with the given columns of d, and the coordinates that they need. index must be that of d. New
// returns an input error if the format cannot hold the array.
func New(s *sweep.Sweep, d *dataset.Dataset, index *dataset.Index, fields []table.Field) (a *Array, err error) {
	if s.Len() > maxPoints {
		return nil, input.Errorf("NetCDF holds at most %d points, and this sweep has %d; export it as Parquet",
			maxPoints, s.Len())
	}
	a = &Array{
		sweep: s, data: d, names: newNames(d.Manifest.Fields()),
		isCoordinate: map[string]bool{}, listAxes: map[listAxis]*netcdf.Dimension{},
	}
	if a.outputs, err = views.Of(s.Spec(), d); err != nil {
		return nil, err
	}
	a.file.Attributes = globalAttributes(s, d.Manifest)
	a.findRows(index, a.addDesign())
	fields = slices.DeleteFunc(slices.Clone(fields), func(f table.Field) bool { return a.isCoordinate[f.Name] })
	if err := a.surveyColumns(fields); err != nil {
		return nil, err
	}
	// The lists' axes are added first, so that none of them is also written as a list of its own.
	shapes := make([][]*netcdf.Dimension, len(fields))
	for i, f := range fields {
		shapes[i] = a.addAxesOf(f)
	}
	for i, f := range fields {
		a.addColumn(f, shapes[i])
	}
	return a, a.checkSizes()
}

// addColumn adds the variable of a column, unless it has one or is a list with no values. shape is the dimensions of a
// list.
func (a *Array) addColumn(f table.Field, shape []*netcdf.Dimension) {
	q, found := a.quantityOf(f), a.surveys[f.Name]
	if a.isCoordinate[f.Name] || f.Kind.IsList() && found.longest == 0 {
		return
	}
	if f.Kind.IsList() && shape == nil {
		shape = append(shape, a.positionDimension(found.longest))
	}
	if _, isParam := a.sweep.Spec().Param(f.Name); isParam && found.isConstant && found.first.Len() > 0 {
		a.add(q.variable(&found.first, true))
		return
	}
	v := a.streamed(q, shape)
	var coordinates []string
	for _, c := range a.auxiliary {
		if appliesTo(c, v) {
			coordinates = append(coordinates, c.Name)
		}
	}
	if coordinates != nil {
		v.Attributes = append(v.Attributes, netcdf.Text("coordinates", strings.Join(coordinates, " ")))
	}
	a.add(v)
}

// appliesTo reports whether the auxiliary coordinate c applies to v, which is so if v has all its dimensions.
func appliesTo(c, v *netcdf.Variable) bool {
	dimensions := c.Dimensions
	if c.Type == netcdf.Char {
		dimensions = dimensions[:len(dimensions)-1]
	}
	return !slices.ContainsFunc(dimensions, func(d *netcdf.Dimension) bool { return !slices.Contains(v.Dimensions, d) })
}

func (a *Array) add(v *netcdf.Variable) { a.file.Variables = append(a.file.Variables, v) }

// streamed returns the variable of a column that has a value, or a list of the given shape, for each element.
func (a *Array) streamed(q quantity, shape []*netcdf.Dimension) *netcdf.Variable {
	v := q.declare(a.surveys[q.Name], true, slices.Concat(a.dimensions, shape))
	perElement := 1
	for _, d := range v.Dimensions[len(a.dimensions):] {
		perElement *= d.Len
	}
	columns := []string{q.Name}
	write := func(e *netcdf.Encoder, t *table.Table, row int) { q.encode(e, &t.Columns[0], row, perElement) }
	if len(shape) == 2 {
		columns, write = a.matrixWriter(q.Name, shape)
	}
	v.Values = func(e *netcdf.Encoder) error {
		next := 0 // element
		fillMissing := func() {
			for ; next < len(a.rowOf) && a.rowOf[next] == dataset.Missing; next++ {
				e.Fill(perElement)
			}
		}
		fillMissing()
		return a.data.Stream(columns, a.present, func(t *table.Table) error {
			for row := range t.Len() {
				write(e, t, row)
				next++
				fillMissing()
			}
			return a.stopped()
		})
	}
	return v
}

// quantityOf describes a column of the results.
func (a *Array) quantityOf(f table.Field) quantity {
	q, spec := quantity{Field: f, names: a.names}, a.sweep.Spec()
	if id, ok := spec.Param(f.Name); ok && spec.Params[id].Kind == schema.Choice {
		q.choices = spec.Params[id].Choices
	}
	if id, ok := spec.Output(f.Name); ok && spec.Outputs[id].Kind == schema.Choice {
		q.choices = spec.Outputs[id].Choices
	}
	switch {
	case f.Kind == schema.BoolList:
		q.choices = []string{"false", "true"}
	case f.Name == rows.Status:
		q.choices = []string{schema.OK.String(), schema.NotConverged.String(), schema.Failed.String()}
	}
	return q
}

func (a *Array) checkSizes() error {
	var large []string
	largest := 0.0
	for _, v := range a.file.Variables {
		if v.Bytes() > netcdf.MaxVariableBytes {
			large, largest = append(large, v.Name), max(largest, v.Bytes())
		}
	}
	if large == nil {
		return nil
	}
	return input.Errorf("a NetCDF variable holds at most 4 GiB, and %s would take up to %s; "+
		"choose other columns with --columns, or export Parquet", input.ListFirst(large, 5), humanize.IBytes(uint64(largest)))
}

// Write writes the file. It checks for cancellation before each batch of rows.
func (a *Array) Write(ctx context.Context, out io.Writer) error {
	a.stopped = ctx.Err
	return a.file.Write(out)
}
