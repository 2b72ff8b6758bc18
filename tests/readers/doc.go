// Package readers checks result files with readers that share no code with the writer: DuckDB,
// Polars, the JavaScript Arrow library, pandas, openpyxl and R. It is a module of its own, to keep
// them out of the product's dependencies. Read results_test.go first, for the comparisons.
//
// Run it with -count=1: go test does not see changes to the programs, which the tests build.
package readers
