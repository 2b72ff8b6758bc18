//go:build cgo

package readers

import (
	"database/sql"
	"strconv"
	"testing"
	"time"

	_ "github.com/duckdb/duckdb-go/v2"
)

var duckTypes = map[string]string{
	"DOUBLE": "double", "BIGINT": "int64", "DATE": "date", "VARCHAR": "string",
	"DOUBLE[]": "list<double>", "BOOLEAN[]": "list<bool>",
}

// duckDB runs a query.
func duckDB(t *testing.T, query string, args ...any) (b table) {
	t.Helper()
	db := must(sql.Open("duckdb", "?autoinstall_known_extensions=false"))(t)
	defer func() { check(t, db.Close()) }()
	rows := must(db.QueryContext(t.Context(), query, args...))(t)
	defer func() { check(t, rows.Close()) }()
	for _, c := range must(rows.ColumnTypes())(t) {
		b.columns = append(b.columns, column{Name: c.Name(), Type: duckTypes[c.DatabaseTypeName()]})
	}
	values, targets := make([]any, len(b.columns)), make([]any, len(b.columns))
	for i := range values {
		targets[i] = &values[i]
	}
	for rows.Next() {
		check(t, rows.Scan(targets...))
		b.rows = append(b.rows, duckCells(t, values))
	}
	check(t, rows.Err())
	return b
}

func duckCells(t *testing.T, values []any) []cell {
	cells := make([]cell, len(values))
	for i, value := range values {
		switch v := value.(type) {
		case nil:
			cells[i] = null
		case float64:
			cells[i] = number(v)
		case int64:
			cells[i] = cell(strconv.FormatInt(v, 10))
		case bool:
			cells[i] = cell(strconv.FormatBool(v))
		case string:
			cells[i] = text(v)
		case time.Time:
			cells[i] = text(v.Format(time.DateOnly))
		case []any:
			cells[i] = list(duckCells(t, v))
		default:
			t.Fatalf("DuckDB gave a %T", v)
		}
	}
	return cells
}
