//go:build unix

package modelfile_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/testkit"
)

func TestDigestCoversWhatResultsDependOn(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		program string   // the lines of the model file that say what to run
		files   []string // names alternating with contents
		covered []string // the names of the files whose edits must change the digest
	}{
		{
			"script: a.py\nfiles: [data/*.csv]",
			[]string{
				"a.py", "import os, near as n\ndef model(x):\n  from pack.deep import (\n thing)  # plot",
				"near.py", "import a", "plot.py", "",
				"pack/__init__.py", "", "pack/deep.py", "from . import sibling", "pack/sibling.py", "",
				"data/1.csv", "", "data/2.csv", "", "data/3.txt", "",
			},
			[]string{"a.py", "data/1.csv", "data/2.csv", "near.py", "pack/__init__.py", "pack/deep.py",
				"pack/sibling.py"},
		},
		{"script: a.R", []string{"a.R", "source('lib/b.R')\n# source('c.R')", "lib/b.R", "", "c.R", ""},
			[]string{"a.R", "lib/b.R"}},
		{"script: a.m", []string{"a.m", "% plots\nx = rates;", "rates.m", "", "plots.m", ""},
			[]string{"a.m", "rates.m"}},
		{
			"script: a.py",
			[]string{"a.py", "sys.path.append('lib')\nimport far, \\\n near\nimport_module('late')", "lib/far.py", "",
				"lib/plot.py", "", "near.py", "", "late.py", ""},
			[]string{"a.py", "lib/far.py", "near.py", "late.py"},
		},
		{
			"script: a.R",
			[]string{"a.R", "source(file.path('lib', 'b.R')); source('c.R')\nlapply(list.files('R'), source)",
				"lib/b.R", "", "lib/plot.R", "", "c.R", "", "R/d.R", ""},
			[]string{"a.R", "lib/b.R", "c.R", "R/d.R"},
		},
		{"script: a.m", []string{"a.m", "addpath('lib'); x = rates';", "lib/rates.m", "", "lib/plots.m", ""},
			[]string{"a.m", "lib/rates.m"}},
		{"command: [sh, ../run.sh, ../calls.log]", []string{"../run.sh", "", "../calls.log", ""},
			[]string{"../run.sh"}},
		{"command: [../solver, setup.txt]", []string{"../solver", "", "setup.txt", ""},
			[]string{"../solver", "setup.txt"}},
		{"command: [../shell, run.sh]", []string{"../shell", "", "run.sh", ""}, []string{"run.sh"}},
		{"command: [sh, -c, 'julia a.jl > out.txt']", []string{"a.jl", "", "out.txt", ""}, []string{"a.jl"}},
		{"command: [python3, -m, pack.main]", []string{"pack/main.py", ""}, []string{"pack/main.py"}},
		{"command: [sh, -e, run.sh, 3]", []string{"run.sh", "", "other.sh", ""}, []string{"run.sh"}},
	} {
		f := newFixture(t, c.program+minimalDeclaration, c.files...)
		copied := newFixture(t, c.program+minimalDeclaration, c.files...)
		if f.Spec().Digest != copied.Spec().Digest {
			t.Errorf("%s: a copy has another digest", c.program)
		}
		for i := 0; i < len(c.files); i += 2 {
			name := c.files[i]
			f.write(name, c.files[i+1]+"\n")
			if changed := f.load().Spec().Digest != f.Spec().Digest; changed != slices.Contains(c.covered, name) {
				t.Errorf("%s: an edit to %s changes the digest: %v", c.program, name, changed)
			}
			f.write(name, c.files[i+1])
		}
	}
}

func TestACommandsFileInTheHomeDirectory(t *testing.T) {
	home := t.TempDir()
	t.Setenv("HOME", home)
	const script = `while read -r p; do echo '{"y": 7}'; done`
	if err := os.WriteFile(filepath.Join(home, "run.sh"), []byte(script), 0o666); err != nil {
		t.Fatal(err)
	}
	f := newFixture(t, "command: [sh, ~/run.sh]"+minimalDeclaration)
	if y := f.mustSolve(); y != 7 || !slices.Contains(f.Files(), filepath.Join(home, "run.sh")) {
		t.Errorf("y = %v, from %q", y, f.Files())
	}
}

// The digest is part of every point_id, so stored rows depend on this value.
func TestDigestNeverChanges(t *testing.T) {
	f := newFixture(t, "command: [sh, run.sh]"+minimalDeclaration, "run.sh", "cat\n")
	if got := f.Spec().Digest; got != "36d26ee193f9d0260f2e94dffe827591" {
		t.Errorf("got %s", got)
	}
}

func TestAnEditGivesNoRowUnderTheOldDigest(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "command: [sh, run.sh]\nfiles: y.json"+minimalDeclaration, "run.sh",
		"while read -r point; do cat y.json; done", "y.json", "{\"y\": 1}\n")
	f.mustSolve()
	path := filepath.Join(f.dir, "y.json")
	before := testkit.Must(os.Stat(path))(t).ModTime()
	f.write("y.json", "{\"y\": 2}\n")
	if err := os.Chtimes(path, before, before.Add(1)); err != nil {
		t.Fatal(err)
	}
	f.wantSolveUnavailable("y.json: was edited") // detected after the running child's answer
	f.wantSolveUnavailable("y.json: was edited") // detected before a new child starts
	f.wantUnavailable(f.Ready(t.Context()), "y.json: was edited")

	f.write("y.json", "{\"y\": 1}\n")
	if f.mustSolve() != 1 {
		t.Error("the edit was undone, and still counts")
	}
}

func TestAnEditThatIsUndoneWithinAPoint(t *testing.T) {
	t.Parallel()
	const script = `while read -r point; do
  if [ -e edited ]; then cat y.json; continue; fi
  echo > edited; cp y.json kept; echo '{"y": 2}' > y.json; y=$(cat y.json); mv kept y.json; echo "$y"
done`
	f := newFixture(t, "command: [sh, run.sh]\nfiles: y.json"+minimalDeclaration, "run.sh", script, "y.json",
		"{\"y\": 1}\n")
	if y := f.mustSolve(); y != 1 {
		t.Errorf("y = %v came from the edited file", y)
	}

	f = newFixture(t, "command: [sh, run.sh]\nfiles: y.json"+minimalDeclaration, "run.sh",
		strings.Replace(script, "echo > edited;", "", 1), "y.json", "{\"y\": 1}\n")
	f.wantSolveUnavailable("again and again")
}
