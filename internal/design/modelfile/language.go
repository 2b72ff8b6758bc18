package modelfile

import (
	_ "embed" // for the adapters
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
)

// An adapter loads the script and answers `{}` or an error. Then it answers each request as a
// command would, but on a new line that starts with the mark.
var (
	//go:embed adapters/adapter.py
	pythonAdapter string
	//go:embed adapters/adapter.R
	rAdapter string
	//go:embed adapters/adapter.m
	octaveAdapter string
)

// language is one that a script can be written in.
type language struct {
	name         string
	envVariable  string   // names the interpreter
	interpreters []string // are tried in turn without it
	args         func(interpreter string) []string
	adapter      string
	notation     *notation
	// scalarsAreVectors says that the language cannot tell a number from a list of one.
	scalarsAreVectors bool
	// imports lists the files that a script's text may load, relative to the script or to the model's folder.
	imports func(text string) []string
}

var languages = map[string]*language{
	".py": {
		name: "Python", envVariable: "DIELSWEEP_PYTHON", interpreters: []string{"python3", "python"},
		args: func(string) []string {
			return []string{"-B", "-c", "import os; exec(compile(os.environ['DIELSWEEP_ADAPTER'], '<adapter>', 'exec'))"}
		},
		adapter: pythonAdapter, notation: &jsonNotation, imports: pythonImports,
	},
	".r": {
		name: "R", envVariable: "DIELSWEEP_RSCRIPT", interpreters: []string{"Rscript"},
		args:    func(string) []string { return []string{"-e", "eval(parse(text=Sys.getenv('DIELSWEEP_ADAPTER')))"} },
		adapter: rAdapter, notation: &rNotation, scalarsAreVectors: true, imports: rImports,
	},
	".m": {
		name: "Octave", envVariable: "DIELSWEEP_OCTAVE", interpreters: []string{"octave-cli", "octave", "matlab"},
		args: func(interpreter string) []string {
			const code = "eval(getenv('DIELSWEEP_ADAPTER'))"
			if strings.HasPrefix(filepath.Base(interpreter), "matlab") {
				return []string{"-singleCompThread", "-batch", code}
			}
			return []string{"--quiet", "--no-history", "--no-window-system", "--eval", code}
		},
		adapter: octaveAdapter, notation: &octaveNotation, scalarsAreVectors: true, imports: octaveImports,
	},
}

func languageOf(script locatedText) (*language, error) {
	l := languages[strings.ToLower(filepath.Ext(script.Text))]
	if l == nil {
		return nil, script.Place.Errorf("a script must end in .py, .R or .m, and %s does not; for any other language write `command: [PROGRAM, FILE]`",
			input.Quote(script.Text))
	}
	return l, nil
}

func (l *language) findInterpreter() (path string, args []string, err error) {
	programs := l.interpreters
	if chosen := os.Getenv(l.envVariable); chosen != "" {
		programs = []string{chosen}
	}
	for _, program := range programs {
		if path, err = exec.LookPath(program); err == nil {
			return path, l.args(path), nil
		}
	}
	return "", nil, fmt.Errorf("cannot find %s; install %s and put it on the PATH, or set %s to its path", programs[0], l.name, l.envVariable)
}
