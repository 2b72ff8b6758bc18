// Package reftest helps to test a model against reference values. [Solve] solves one point and gives access to
// its outputs by name, and [Table] reads the expected values from testdata/reference. All of it is in reftest.go.
//
// A reference table is a CSV file with one point on each line. A column named want_NAME holds the expected value
// of the output NAME, and every other column sets a parameter.
package reftest

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// Row is one line of a reference table.
type Row struct {
	Settings []string          // "name=value" for each parameter
	Want     map[string]string // the expected values by output name; an empty text means null
}

// Name identifies the row in a subtest.
func (r Row) Name() string { return strings.Join(r.Settings, ",") }

// Float returns the expected value of a numeric output.
func (r Row) Float(t testing.TB, name string) float64 {
	t.Helper()
	v, err := strconv.ParseFloat(r.Want[name], 64)
	if err != nil {
		t.Fatalf("want_%s: %v", name, err)
	}
	return v
}

// Table reads the reference table with this file name. It stops the test if the table has no rows.
func Table(t testing.TB, name string) []Row {
	t.Helper()
	_, thisFile, _, _ := runtime.Caller(0)
	data, err := os.ReadFile(filepath.Join(filepath.Dir(thisFile), "..", "..", "..", "testdata", "reference", name))
	if err != nil {
		t.Fatal(err)
	}
	lines, err := csv.NewReader(strings.NewReader(string(data))).ReadAll()
	if err != nil || len(lines) < 2 {
		t.Fatalf("%s has no rows: %v", name, err)
	}
	rows := make([]Row, len(lines)-1)
	for i, line := range lines[1:] {
		rows[i].Want = map[string]string{}
		for j, column := range lines[0] {
			if output, ok := strings.CutPrefix(column, "want_"); ok {
				rows[i].Want[output] = line[j]
			} else {
				rows[i].Settings = append(rows[i].Settings, column+"="+line[j])
			}
		}
	}
	return rows
}

// Solved is a point and its result. Its methods look values up by name, and stop the test on an unknown name.
type Solved struct {
	*schema.Result
	Point schema.Point
	spec  *schema.Spec
	t     testing.TB
}

// Solve solves one point, given as "name=value" settings, and computes every group of outputs.
func Solve(t testing.TB, m solvers.Model, settings ...string) Solved {
	t.Helper()
	p, err := m.Spec().Point(settings...)
	if err != nil {
		t.Fatal(err)
	}
	r, err := solvers.New(m, ^schema.Scalars).Solve(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	return Solved{Result: r, Point: p, spec: m.Spec(), t: t}
}

func (s Solved) output(name string) schema.OutputID {
	s.t.Helper()
	id, ok := s.spec.Output(name)
	if !ok {
		s.t.Fatalf("model %s has no output %q", s.spec.Name, name)
	}
	return id
}

// Float returns a scalar output, or the value that a parameter has after the model has resolved the point.
func (s Solved) Float(name string) float64 {
	s.t.Helper()
	if id, ok := s.spec.Param(name); ok {
		return s.Point[id]
	}
	return s.Scalars[s.output(name)]
}

// Text returns a scalar output as a CSV file would show it.
func (s Solved) Text(name string) string {
	s.t.Helper()
	id := s.output(name)
	return schema.Format(s.spec.Outputs[id].Kind, s.spec.Outputs[id].Choices, s.Scalars[id])
}

// Floats returns a copy of a list output.
func (s Solved) Floats(name string) []float64 {
	s.t.Helper()
	return slices.Clone(s.Lists[s.output(name)])
}
