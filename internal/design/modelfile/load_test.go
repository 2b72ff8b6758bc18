package modelfile_test

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/design/modelfile"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/testkit"
	"github.com/dielsweep/dielsweep/solvers"
)

// writeModel writes text to m.yaml in a new folder, with an empty script m.py beside it, and returns its path.
func writeModel(t *testing.T, text string) string {
	t.Helper()
	dir := t.TempDir()
	if err := errors.Join(os.WriteFile(filepath.Join(dir, "m.yaml"), []byte(text), 0o666),
		os.WriteFile(filepath.Join(dir, "m.py"), nil, 0o666)); err != nil {
		t.Fatal(err)
	}
	return filepath.Join(dir, "m.yaml")
}

func TestMistakesInModelFiles(t *testing.T) {
	lines := []string{"name: mine", "script: m.py", "parameters: {r: 1}", "outputs: {x: {}}", ""}
	for _, c := range []struct {
		line       int
		text, want string
	}{
		{1, "name: Habitat", "built-in model"},
		{1, "name: a/b", "cannot name a model"},
		{2, "script: gone.py", `"gone.py" cannot be read`},
		{2, "script: m.jl", "command: [PROGRAM, FILE]"},
		{2, "command: julia m.jl", "list of words"},
		{2, "command: []", "list of words"},
		{3, "parameters: {r: {default: 1, unit: \xb5g}}", "save it as UTF-8"},
		{3, "parameters: {r: {default: 1.5, integer: true}}", "not a whole number"},
		{3, "parameters: {}", "from 1 to 500"},
		{3, "parameters: {Status: 1}", "has a column status"},
		{3, "parameters: {a b: 1}", "cannot be a name"},
		{3, "parameters: {r: 1, R: 2}", "declared twice"},
		{3, "parameters: {r: {defalt: 1}}", "did you mean default"},
		{3, "parameters: {r: {default: 5, from: 0, to: 4}}", "out of range"},
		{3, "parameters: {r: {default: 0, above: 0}}", "above 0"},
		{3, "parameters: {r: {from: 4, to: 0}}", "no value lies"},
		{3, "parameters: {r: {from: 4, above: 0}}", "do not go together"},
		{3, "parameters: {r: {default: 1.5, integer: true}}", "whole number"},
		{3, "parameters: {r: {default: true}}", "choices: [false, true]"},
		{3, "parameters: {r: {default: c, choices: [a, b]}}", "choose from a, b"},
		{3, "parameters: {r: {choices: [a, A]}}", "given twice"},
		{3, "parameters: {r: {choices: [], default: a}}", "list of 1 to"},
		{3, "parameters: {r: {choices: [a], from: 1}}", "do not go together"},
		{3, "parameters: {r: [1, 2]}", "expected names with values"},
		{4, "outputs: [warning]", "has a column warning"},
		{4, "outputs: [r]", "declared twice"},
		{4, "outputs: {x: {list: true, choices: [a]}}", "a list holds numbers"},
		{4, "outputs: {x: {along: depth}}", `no output "depth"`},
		{4, "outputs: {x: {role: king}}", "no role"},
		{5, "command: [sh]", "keep one"},
		{5, "files: [.]", "not a plain file"},
		{5, "files: ['*.csv']", "cannot be read"},
		{5, "certificate: {output: y, tolerance: 1}", "no output"},
		{5, "certificate: {output: x, tolerance: -1}", "out of range"},
		{5, "certificate: {output: x}", "`tolerance` is missing"},
		{5, "resolution: {counts: layers}", "no parameter"},
		{5, "headline: [y]", "no output"},
		{5, "figures: [{name: f, panels: [{outputs: [x]}]}]", "not a list"},
		{5, "model: habitat", "this is a sweep file"},
	} {
		text := append([]string{}, lines...)
		text[c.line-1] = c.text
		path := writeModel(t, strings.Join(text, "\n"))
		_, err := modelfile.Load(solvers.All(), path)
		if bad, ok := errors.AsType[*input.Error](err); !ok || bad.Place != (input.Place{File: path, Line: c.line}) ||
			!strings.Contains(bad.Message, c.want) {
			t.Errorf("%s: got %v, want line %d and %q", c.text, err, c.line, c.want)
		}
	}
}

func TestAMistypedNameIsNotTakenForAPath(t *testing.T) {
	for _, name := range []string{"habitt", "habitat."} {
		_, err := modelfile.FindOrLoad(solvers.All(), name)
		if err == nil || !strings.Contains(err.Error(), "did you mean habitat?") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

// richModel is a model file that uses most keys, with values that are easily changed by a round trip through JSON.
const richModel = `name: mine
title: "A \"rich\" one"
script: m.py
parameters:
  r: &rate {default: 2.5, from: 0, to: 4, unit: 1/year}
  s: {<<: *rate, default: .5}
  needed:
  maybe: {default: ~}
  scheme: {default: "null", choices: ["null", "010", "1e3"]}
  day: {default: 3 May 2017, date: true}
outputs:
  x:
  z: {list: true, role: depth}
  n: {along: Z, role: distribution, species: prey, phase: day}
headline: x
figures: {name: f, panels: {outputs: n}}
certificate: {output: x, tolerance: 1e-8}
`

func TestAStoredModelFileDeclaresAndCannotRun(t *testing.T) {
	path := writeModel(t, richModel)
	file := filepath.Join(filepath.Dir(path), "s.yaml")
	if _, err := sweep.Parse(file, []byte("model: m.yaml"), nil); err == nil ||
		!strings.Contains(err.Error(), "needed has no default") {
		t.Errorf("got %v", err)
	}
	s := testkit.Must(sweep.Parse(file, []byte("model: m.yaml\ngrid: {needed: [1, 2]}"), nil))(t)
	if len(s.Inputs) != 2 || bytes.Contains(s.JSON(), []byte("m.py")) {
		t.Errorf("inputs %q, and JSON %s", s.Inputs, s.JSON())
	}
	edited := testkit.Must(modelfile.Load(nil, writeModel(t, richModel+"\n")))(t)
	both := testkit.Must(sweep.Restore("stored", s.JSON(), solvers.Registry{edited, s.Model}))(t)
	if both.Model != s.Model {
		t.Error("the registry has the model, and it was not found")
	}
	for want, models := range map[string]solvers.Registry{
		"add --model FILE":         nil,
		"the files of mine differ": {edited},
	} {
		restored := testkit.Must(sweep.Restore("stored", s.JSON(), models))(t)
		before, after := *s.Spec(), *restored.Spec()
		if !bytes.Equal(restored.JSON(), s.JSON()) ||
			restored.Identify(restored, 1, s.NewPoint()) != s.Identify(s, 1, s.NewPoint()) ||
			!reflect.DeepEqual(before.Outputs, after.Outputs) || !reflect.DeepEqual(before.Figures, after.Figures) {
			t.Errorf("%s came back as %s", s.JSON(), restored.JSON())
		}
		p := restored.NewPoint()
		restored.Point(0, p)
		if _, err := solvers.New(restored.Model, 0).Solve(t.Context(), p); !errors.Is(err, solvers.ErrUnavailable) ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestStoredTextCannotNameAProgram(t *testing.T) {
	path := writeModel(t, "{name: mine, script: m.py, parameters: {r: 1}, outputs: [x]}")
	t.Chdir(filepath.Dir(path))
	models := solvers.Registry{testkit.Must(modelfile.Load(nil, path))(t)}
	declared := `{digest: "` + strings.Repeat("0", 32) + `", name: mine, parameters: {r: 1}, outputs: [x], `
	for _, model := range []string{path, "m.yaml", "mine", declared + "script: m.py}", declared + "command: [sh]}",
		declared + "files: [m.py]}"} {
		if _, err := sweep.Restore("s.yaml", []byte("model: "+model), models); err == nil {
			t.Errorf("model: %s was restored", model)
		}
		if _, err := sweep.Parse("sweep.json", []byte("model: "+model), nil); err == nil {
			t.Errorf("model: %s was read from sweep.json", model)
		}
	}
}

func TestAParameterNamedLikeABoundaryColumnCannotBeSwept(t *testing.T) {
	path := writeModel(t, "{name: mine, script: m.py, parameters: {r: 1, Upper: 1}, outputs: [x]}")
	_, err := sweep.Parse(filepath.Join(filepath.Dir(path), "s.yaml"),
		[]byte("model: m.yaml\ngrid: {r: [1, 2], upper: [1, 2]}\nrefine: {along: r, where: x > 0}"), nil)
	if err == nil || !strings.Contains(err.Error(), "s.yaml:2: Upper cannot be swept") {
		t.Errorf("got %v", err)
	}
}
