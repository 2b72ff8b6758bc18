package modelfile_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/solvers"
)

const grazing = `name: grazing
parameters:
  stock: {default: 10, unit: 1/m³}
  form: {choices: [linear, holling], default: linear}
  H: 100
let:
  food: exp(-z / 30)
  intake: "form == holling ? algae / (1 + algae) : algae"
species:
  grazer:
    abundance: stock
    migration: 1.0e-5
    gain: 0.1 * intake
    loss: 0.001 * grazer
  algae: {moves: false, abundance: food, gain: food, loss: algae + 0.01 * grazer}
outputs:
  eaten: {integral: intake * grazer}
`

// loadGame loads a sweep of the game grazing, after replacing one text in it. more is added to the sweep file.
func loadGame(t *testing.T, old, replacement, more string) (*sweep.Sweep, error) {
	t.Helper()
	if !strings.Contains(grazing, old) {
		t.Fatalf("the game has no %q", old)
	}
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "g.yaml"), []byte(strings.Replace(grazing, old, replacement, 1)), 0o666); err != nil {
		t.Fatal(err)
	}
	return sweep.Parse(filepath.Join(dir, "s.yaml"), []byte("model: g.yaml\n"+more), solvers.All())
}

func repeated(format string, n int) (text string) {
	for i := range n {
		text += fmt.Sprintf(format, i)
	}
	return text
}

func TestMistakesInAGame(t *testing.T) {
	for _, c := range [][3]string{
		{"0.1 * intake", "0.1 * intak", `g.yaml:13: the gain of grazer: unknown name "intak"; did you mean intake?`},
		{"exp(-z / 30)", "exp(-z / h)", `g.yaml:7: food: unknown name "h"; did you mean H?`},
		{"exp(-z / 30)", "e^(-z / 30)", `g.yaml:7: food: unknown name "e"; did you mean exp(…)?`},
		{"exp(-z / 30)", "exp(-depth / 30)", `g.yaml:7: food: unknown name "depth"; did you mean z?`},
		{"exp(-z / 30)", "sin(z)", `g.yaml:7: food: there is no function "sin"`},
		{"exp(-z / 30)", "max(z, 0,5)", "g.yaml:7: food: write numbers with a decimal point"},
		{"exp(-z / 30)", "! (z > 30)", "g.yaml:7: YAML drops a !"},
		{"exp(-z / 30)", "!day and night", "g.yaml:7: food: YAML drops a !"},
		{"exp(-z / 30)", "", "g.yaml:7: food has no value"},
		{"  food: exp(-z / 30)", "  food: a\n  a: b\n  b: 2 * a", "g.yaml:8: `let` has a cycle: a uses b, b uses a"},
		{"exp(-z / 30)", "1 + grazer", "g.yaml:15: the abundance of algae depends on a species; give it a value"},
		{"abundance: stock", "abundance: grazer", "g.yaml:11: the abundance of grazer depends on a species"},
		{"exp(-z / 30)", "day", "g.yaml:15: the abundance of algae depends on the time of day"},
		{"abundance: stock", "abundance: food", "g.yaml:11: the abundance of grazer depends on depth"},
		{"abundance: stock", "abundance: form", "g.yaml:11: the abundance of grazer is a choice"},
		{"abundance: stock", "abundance: -1", "g.yaml:11: the abundance of grazer is -1, but it must be 0 or more"},
		{"default: 10,", "default: -10,", "g.yaml:11: the abundance of grazer is stock = -10"},
		{"exp(-z / 30)", "-z", "g.yaml:15: the abundance of algae is food = -1.6"},
		{"1.0e-5", "-1.0e-5", "g.yaml:12: the migration of grazer is -1e-05"},
		{"1.0e-5", "grazer", "g.yaml:12: the migration of grazer depends on a species"},
		{"    abundance: stock\n", "", "g.yaml:11: `abundance` is missing"},
		{"    loss: 0.001 * grazer", "    los: 1", `g.yaml:14: unknown key "los"; did you mean loss?`},
		{"    loss: 0.001 * grazer", "    fitness: ratio", "g.yaml:14: the fitness of grazer is a ratio, so it needs a `loss`"},
		{"    loss: 0.001 * grazer", "    fitness: ration", "g.yaml:14: unknown fitness \"ration\"; did you mean ratio?"},
		{"moves: false,", "moves: false, migration: 1,", "g.yaml:15: algae does not move"},
		{"  H: 100", "  h: 100", "g.yaml:5: h collides with the column H"},
		{"  H: 100", "  H: -1", "g.yaml:5: H = -1 is out of range"},
		{"  H: 100", "  M: 2.5", "g.yaml:5: M = 2.5 is not a whole number"},
		{"  H: 100", "  H: {default: 1, unit: day}", "g.yaml:5: every game has H (depth of the water column)"},
		{"  H: 100", "  tolerance: 1", "g.yaml:5: tolerance collides with the column tolerance"},
		{"  H: 100", "  grazer_day: 1", "g.yaml:10: grazer needs a column grazer_day, which collides with the column grazer_day, of a parameter on line 5"},
		{"  H: 100", "  z: 1", "g.yaml:5: z is already known to every formula"},
		{"  H: 100", "  food: 1", "g.yaml:7: food is already a parameter, on line 5"},
		{"  H: 100", "  not: 1", "g.yaml:5: not is a word of the language"},
		{"  eaten:", "  Status:", "g.yaml:17: Status collides with the column status"},
		{"  eaten:", "  algae:", "g.yaml:17: algae collides with the column algae, of a species on line 15"},
		{"  eaten:", "  a-b:", `g.yaml:17: "a-b" cannot be a name`},
		{"{integral:", "{profile: z, integral:", "g.yaml:17: \"eaten\" needs either `integral` or `profile`"},
		{"species:", "specie:", `g.yaml:9: unknown key "specie"; did you mean species?`},
		{"let:", "script: run.py\nlet:", "g.yaml:6: a game, which has `species`, is solved from its formulas alone"},
		{"name: grazing", "name: habitat", "g.yaml:1: there is a built-in model habitat"},
		{"species:\n", "species:\n" + repeated("  s%d: {abundance: 1}\n", 15), "`species` has 17 entries, and the limit is 16"},
		{"let:\n", "let:\n" + repeated("  f%d: 1\n", 199), "`let` has 201 entries, and the limit is 200"},
		{"let:\n", "let:\n" + repeated("  f%d: %[1]d"+strings.Repeat(" + z", 100)+"\n", 60), "pass the limit of 5000 terms"},
	} {
		_, err := loadGame(t, c[0], c[1], "")
		if _, isInput := errors.AsType[*input.Error](err); !isInput || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%.60q: %v, want %s", c[1], err, c[2])
		}
	}
	for more, want := range map[string]string{
		"grid:\n  stock: [1, -1]":      "s.yaml:3: the abundance of grazer is stock = -1",
		"fixed:\n  method: replicator": "s.yaml:3: method replicator needs fixed abundances, and that of algae adjusts",
	} {
		if _, err := loadGame(t, "", "", more); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, want %s", more, err, want)
		}
	}
}

// Stored rows are found by the digest, so it must be the same in every release.
func TestDigestCoversOnlyTheEquations(t *testing.T) {
	const digest = "80d10b8f395d1f00833703288fdc0db6"
	for _, c := range []struct {
		old, replacement string
		same             bool
	}{
		{"", "", true},
		{"let:", "title: Grazing # a comment\nlet:\n  unused: 1", true},
		{"default: 10, unit: 1/m³", "default: 20, from: 0, doc: Grazers", true},
		{"  H: 100\n", "", true},
		{"0.1 * intake", "(1e-1)*intake", true},
		{"gain: 0.1 * intake", "gain: '0.1 * (form == holling ? algae / (1 + algae) : algae)'", true},
		{"z / 30", "z / 31", false},
		{"    gain: 0.1", "    fitness: ratio\n    gain: 0.1", false},
		{"integral:", "profile:", false},
		{"eaten:", "grazed:", false},
		{"[linear, holling]", "[linear, holling, ivlev]", false},
	} {
		s, err := loadGame(t, c.old, c.replacement, "")
		if err != nil {
			t.Fatal(err)
		}
		if got := s.Spec().Digest; (got == digest) != c.same {
			t.Errorf("with %q the digest is %s", c.replacement, got)
		}
	}
}

func TestStoredGameIsWholeAndNamesNoProgram(t *testing.T) {
	s, err := loadGame(t, "", "", "grid: {stock: [1, 2]}")
	if err != nil {
		t.Fatal(err)
	}
	restored, err := sweep.Restore("stored", s.JSON(), nil)
	if err != nil || restored.DesignID() != s.DesignID() {
		t.Fatalf("the stored sweep is another design: %v", err)
	}
	for _, key := range []string{"script", "command", "files"} {
		text := strings.Replace(string(s.JSON()), `"name"`, `"`+key+`":"x.py","name"`, 1)
		if _, err := sweep.Restore("stored", []byte(text), nil); err == nil || !strings.Contains(err.Error(), "remove `"+key) {
			t.Errorf("a stored game with %s: %v", key, err)
		}
	}
}

func TestSweepWarnsOfAParameterThatNoFormulaUses(t *testing.T) {
	s, err := loadGame(t, "  H: 100", "  spare: 1", "grid: {spare: [1, 2], H: [100, 200]}")
	if err != nil || len(s.Warnings) != 1 || !strings.Contains(s.Warnings[0], "spare is swept but has no effect") {
		t.Errorf("%v, %v", s, err)
	}
}
