package examples_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/examples"
	"github.com/dielsweep/dielsweep/internal/analysis/refine"
	"github.com/dielsweep/dielsweep/internal/design/modelfile"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/testkit"
	"github.com/dielsweep/dielsweep/internal/testkit/reftest"
	"github.com/dielsweep/dielsweep/schema"
)

func init() {
	claims["game"], claims["bistable"], claims["cascade"], claims["food-web"] = publishedGame, bistable, cascade, foodWeb
}

// hasWarnings lists the games whose rows may have warnings: of several equilibria, or of a tie in the dark.
var hasWarnings = []string{"game", "bistable", "cascade"}

func publishedGame(r results) {
	r.regimes("resident migrating resident")
	r.claim(slices.Max(r.numbers("equilibria")) == 1, "every point has one equilibrium")
}

func bistable(r results) {
	quick, slow := r.where("handling", "1e-05").numbers("equilibria"), r.where("handling", "0.1").numbers("equilibria")
	r.claim(slices.Max(quick) == 1 && slices.Min(slow) > 1, "equilibria: %v with a short handling time, and %v with a long one", quick, slow)
	m, _, err := refine.Replay(r.sweep, r.data)
	r.claim(err == nil && m.Open == 0 && len(m.Boundaries) >= len(quick), "the region has an edge at every b_max: %v", err)
}

func cascade(r results) {
	r.regimes("resident reverse")
	copepod, worm := last(r.numbers("copepod_amplitude")), last(r.numbers("worm_amplitude"))
	r.claim(copepod < -50 && worm > 100, "with the most fish, copepods rise %.0f m at dawn, and arrow worms descend %.0f m", -copepod, worm)
	r.claim(last(r.numbers("equilibria")) == 1, "no other equilibrium was found there")
}

func foodWeb(r results) {
	day, night := slices.Min(r.numbers("lantern_depth_day")), slices.Max(r.numbers("lantern_depth_night"))
	r.claim(day > 200 && night < 100, "mesopelagic fish are below %.0f m by day, and above %.0f m at night", day, night)
	// The zooplankton alone would respire 0.02 × 1 + 0.012 × 0.5 g C/m² a day at 15 °C, and are deep for half of it.
	carbon := r.numbers("deep_respiration")
	r.claim(slices.Min(carbon) > 0.005 && slices.Max(carbon) < 0.015, "from %.4f to %.4f g C/m² a day are respired below 200 m", slices.Min(carbon), slices.Max(carbon))
}

// merge adds the entries of edit to a YAML mapping, and replaces those that it has.
func merge(mapping, edit map[string]any) {
	for key, value := range edit {
		if inner, ok := value.(map[string]any); ok && mapping[key] != nil && key != "grid" {
			merge(mapping[key].(map[string]any), inner)
		} else {
			mapping[key] = value
		}
	}
}

// The test makes the edits of docs/game.md, and checks what that page says of them.
func TestChangeTheEquations(t *testing.T) {
	t.Parallel()
	dir, blocks := t.TempDir(), strings.Split(string(testkit.Must(os.ReadFile("../docs/game.md"))(t)), "```yaml\n")[1:]
	if err := os.CopyFS(dir, examples.Files); err != nil || len(blocks) != 3 {
		t.Fatalf("%d edits; %v", len(blocks), err)
	}
	edit := func(file string, block int) string {
		var mapping, changes map[string]any
		path := filepath.Join(dir, file)
		text, _, _ := strings.Cut(blocks[block], "```")
		if yaml.Unmarshal(testkit.Must(os.ReadFile(path))(t), &mapping) != nil || yaml.Unmarshal([]byte(text), &changes) != nil {
			t.Fatalf("edit %d is not YAML", block)
		}
		merge(mapping, changes)
		if err := os.WriteFile(path, testkit.Must(yaml.Marshal(mapping))(t), 0o666); err != nil {
			t.Fatal(err)
		}
		return path
	}
	preyAt := func(path string, depth, equilibria float64, settings ...string) {
		s := reftest.Solve(t, testkit.Must(modelfile.Load(nil, path))(t), settings...)
		if got := s.Float("prey_depth_day"); got < depth-0.5 || got > depth+0.5 || s.Float("equilibria") != equilibria {
			t.Errorf("%v: the prey are at %.1f m, in one of %v equilibria", settings, got, s.Float("equilibria"))
		}
	}
	preyAt("game/pair.yaml", 194, 1)
	path := edit("game/pair.yaml", 0)
	preyAt(path, 20, 2, "b_max=0.1")
	preyAt(path, 176, 2, "b_max=0.1", "start=deep")

	edit("game/pair.yaml", 1)
	s := testkit.Must(sweep.Load(edit("game.yaml", 2), nil))(t)
	d := testkit.Solve(t, s)
	r := results{t, s, d, testkit.Rows(t, s, d)}
	r.claim(testkit.Must(d.Tally(nil))(t).Count(schema.OK) == 52 && s.Warnings == nil, "all points are ok")
	quick := r.where("handling", "1e-05").numbers("prey_fitness")
	r.claim(quick[0] < last(quick), "birds raise the prey's fitness: %.4f", quick)
}
