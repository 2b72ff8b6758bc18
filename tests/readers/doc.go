// Package readers checks result files with readers that share no code with the writer: pyarrow, Polars,
// DuckDB, pandas, openpyxl and R. scripts/python-env installs those for Python. It is a module of its own,
// so that scripts/test does not need them. Read results_test.go first, for the comparisons.
//
// Run it with -count=1: go test does not see changes to the programs, which the tests build.
package readers
