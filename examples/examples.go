// Package examples holds the example sweeps, for `coordinator init`.
package examples

import "embed"

// Files has each example as NAME.yaml, and its cases table, if any, as NAME.csv. An example's first
// line is a comment that says what it is.
//
//go:embed *.yaml *.csv
var Files embed.FS
