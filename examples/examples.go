// Package examples holds the example sweeps, for `coordinator init`. Its tests run each example and
// check what the papers claim of it; read examples_test.go first.
package examples

import "embed"

// Files has each example as NAME.yaml, whose first line is a comment that says what it is. Its cases
// table, if any, is NAME.csv, and whatever else it reads is in the folder NAME or in another example's.
//
//go:embed *.yaml *.csv */*
var Files embed.FS
