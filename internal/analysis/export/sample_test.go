package export_test

import (
	"bytes"
	"encoding/csv"
	"slices"
	"testing"

	"github.com/dielsweep/dielsweep/internal/analysis/export"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

// The sample has two inputs and second-order indices, so in each group the two BA points repeat the two AB points. The
// export must write those repeats.
func TestSamplesComeInTheOrderOfOtherPrograms(t *testing.T) {
	const n, size = 8, 6
	d := testkit.Solve(t, testkit.Parse(t, `model: probe
grid: {width: [1, 2]}
sample: {design: sobol, n: 8, second_order: true, vary: {x: {from: 0, to: 1}, y: {from: 2, to: 3}}}`))
	// rowsOf gives the rows of group g, in the order A, B, AB for x, AB for y, BA for x, BA for y.
	for program, rowsOf := range map[string]func(g int) [size]int{
		export.SALib:    func(g int) [size]int { g *= size; return [size]int{g, g + 5, g + 1, g + 2, g + 3, g + 4} },
		export.Sensobol: func(g int) [size]int { return [size]int{g, n + g, 2*n + g, 3*n + g, 4*n + g, 5*n + g} },
	} {
		var out bytes.Buffer
		options := export.Options{
			Encoding: export.Encoding{Format: "csv"}, Sample: program, Columns: []string{"width", "x", "y"},
		}
		if err := testkit.Must(export.New(d, testkit.Models, options))(t).Write(t.Context(), &out); err != nil {
			t.Fatal(err)
		}
		rows := testkit.Must(csv.NewReader(&out).ReadAll())(t)[1:]
		if len(rows) != 2*n*size {
			t.Fatalf("%s: %d rows", program, len(rows))
		}
		for g := range n {
			cell, at := rows[n*size:], rowsOf(g)
			a, b := cell[at[0]], cell[at[1]]
			mixtures := [][]string{{"2", b[1], a[2]}, {"2", a[1], b[2]}, {"2", a[1], b[2]}, {"2", b[1], a[2]}}
			for k, want := range mixtures {
				if got := cell[at[2+k]]; !slices.Equal(got, want) || a[1] == b[1] {
					t.Errorf("%s, group %d, mixture %d: %v, want %v", program, g, k, got, want)
				}
			}
		}
	}
}
