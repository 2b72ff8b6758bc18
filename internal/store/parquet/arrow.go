package parquet

import (
	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// These keys hold a column's unit and description in the metadata of its Arrow field.
const (
	unitKey = "unit"
	docKey  = "description"
)

// ArrowSchema returns the Arrow form of fields, with units and descriptions as field metadata.
func ArrowSchema(fields []table.Field) *arrow.Schema {
	out := make([]arrow.Field, len(fields))
	for i, f := range fields {
		out[i] = arrow.Field{
			Name: f.Name, Type: arrowType(f.Kind), Nullable: true,
			Metadata: arrow.NewMetadata([]string{unitKey, docKey}, []string{f.Unit, f.Doc}),
		}
	}
	return arrow.NewSchema(out, nil)
}

func arrowType(kind schema.Kind) arrow.DataType {
	listOf := func(t arrow.DataType) arrow.DataType {
		return arrow.ListOfField(arrow.Field{Name: "element", Type: t, Nullable: true})
	}
	switch kind {
	case schema.Int:
		return arrow.PrimitiveTypes.Int64
	case schema.Date:
		return arrow.FixedWidthTypes.Date32
	case schema.Text:
		return arrow.BinaryTypes.String
	case schema.FloatList:
		return listOf(arrow.PrimitiveTypes.Float64)
	case schema.BoolList:
		return listOf(arrow.FixedWidthTypes.Boolean)
	default:
		return arrow.PrimitiveTypes.Float64
	}
}

// Record copies the table into an Arrow record, which the caller releases.
func Record(t *table.Table) arrow.Record {
	builder := array.NewRecordBuilder(memory.DefaultAllocator, ArrowSchema(t.Fields()))
	defer builder.Release()
	for i := range t.Columns {
		c := &t.Columns[i]
		for row := range c.Len() {
			appendCell(builder.Field(i), c, row)
		}
	}
	return builder.NewRecord()
}

// appendCell copies one cell to the builder that [arrowType] chose for its column.
func appendCell(builder array.Builder, c *table.Column, row int) {
	if c.IsNull(row) {
		builder.AppendNull()
		return
	}
	switch b := builder.(type) {
	case *array.Float64Builder:
		b.Append(c.Numbers[row])
	case *array.Int64Builder:
		b.Append(int64(c.Numbers[row]))
	case *array.Date32Builder:
		b.Append(arrow.Date32(c.Numbers[row]))
	case *array.StringBuilder:
		b.Append(c.Texts[row])
	case *array.ListBuilder:
		b.Append(true)
		switch elements := b.ValueBuilder().(type) {
		case *array.Float64Builder:
			elements.AppendValues(c.List(row), nil)
		case *array.BooleanBuilder:
			for _, v := range c.List(row) {
				elements.Append(v != 0)
			}
		}
	}
}
