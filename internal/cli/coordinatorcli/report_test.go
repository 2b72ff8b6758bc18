package coordinatorcli

import (
	"os"
	"strings"
	"testing"
)

func TestReportTakesExpressionsWithCommasAndQuotes(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "line.yaml", "model: habitat\ngrid: {b_max: [0.01, 0.2, 10]}\noutputs: [scalars]")
	command(t, 0, "run line.yaml")
	command(t, 0, `report results/line --output max(overlap,0.5),prey_fitness --output regime=="deep"`)
	for name, texts := range map[string][]string{
		"curves": {">max(overlap,0.5)<", ">prey_fitness (1/day)<"}, "regimes-2": {">true<"},
	} {
		file, err := os.ReadFile("results/line/figures/" + name + ".svg")
		for _, text := range texts {
			if !strings.Contains(string(file), text) {
				t.Errorf("%s lacks %s (%v)", name, text, err)
			}
		}
	}
}
