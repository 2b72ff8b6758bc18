//go:build !cgo

package readers

import "testing"

func duckDB(t *testing.T, _ string, _ ...any) table {
	t.Helper()
	skipUnlessCI(t, "gcc and CGO_ENABLED=1, for DuckDB")
	return table{}
}
