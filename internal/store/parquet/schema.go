package parquet

import (
	"fmt"

	pq "github.com/apache/arrow/go/v17/parquet"
	pqschema "github.com/apache/arrow/go/v17/parquet/schema"

	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// parquetSchema returns the Parquet schema of a table with these fields.
func parquetSchema(fields []table.Field) (*pqschema.GroupNode, error) {
	nodes := make(pqschema.FieldList, len(fields))
	for i, f := range fields {
		var err error
		if nodes[i], err = parquetNode(f); err != nil {
			return nil, fmt.Errorf("column %s: %w", f.Name, err)
		}
	}
	return pqschema.NewGroupNode("schema", pq.Repetitions.Required, nodes, -1)
}

// parquetNode returns the schema of one column, which is always nullable. A list has the three levels that the format
// prescribes: the column, a repeated group called "list", and the element.
func parquetNode(f table.Field) (pqschema.Node, error) {
	optional := pq.Repetitions.Optional
	listOf := func(element pqschema.Node) (pqschema.Node, error) {
		list, err := pqschema.NewGroupNode("list", pq.Repetitions.Repeated, pqschema.FieldList{element}, -1)
		if err != nil {
			return nil, err
		}
		return pqschema.NewGroupNodeLogical(f.Name, optional, pqschema.FieldList{list}, pqschema.ListLogicalType{}, -1)
	}
	switch f.Kind {
	case schema.Int:
		return pqschema.NewInt64Node(f.Name, optional, -1), nil
	case schema.Date:
		return pqschema.NewPrimitiveNodeLogical(f.Name, optional, pqschema.DateLogicalType{}, pq.Types.Int32, -1, -1)
	case schema.Text:
		return pqschema.NewPrimitiveNodeLogical(f.Name, optional, pqschema.StringLogicalType{},
			pq.Types.ByteArray, -1, -1)
	case schema.FloatList:
		return listOf(pqschema.NewFloat64Node("element", optional, -1))
	case schema.BoolList:
		return listOf(pqschema.NewBooleanNode("element", optional, -1))
	default:
		return pqschema.NewFloat64Node(f.Name, optional, -1), nil
	}
}
