package readers

import (
	"encoding/json"
	"os"
	"runtime"
	"strings"
	"sync"
	"testing"
)

var installPackages = sync.OnceValue(func() error {
	if _, err := os.Stat("node_modules/.package-lock.json"); err == nil { // npm writes it last
		return nil
	}
	args := []string{"ci", "--ignore-scripts", "--no-audit", "--no-fund"}
	// Before Node 22, npm leaves out Polars' native code unless package.json names it. It names
	// the one for Linux on amd64, which npm refuses elsewhere.
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		args = append(args, "--force")
	}
	_, err := output(".", "npm", args...)
	return err
})

// node reads a table with one of the readers in read.js.
func node(t *testing.T, reader, source string) table {
	t.Helper()
	need(t, "node", "npm")
	check(t, installPackages())
	var read struct {
		Columns []column
		Rows    [][]string
	}
	check(t, json.Unmarshal(must(output(".", "node", "read.js", reader, source))(t), &read))
	b := table{columns: read.Columns, described: strings.HasPrefix(reader, "arrow")}
	for _, row := range read.Rows {
		cells := make([]cell, len(row))
		for i, raw := range row {
			cells[i] = parseCell(t, b.columns[i].Type, raw)
		}
		b.rows = append(b.rows, cells)
	}
	return b
}
