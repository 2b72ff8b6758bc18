package modelfile

import (
	_ "embed" // for the adapters
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
)

// These are the adapters, which all follow one protocol:
//
//  1. The adapter reads its settings from the environment; see [program.adapterEnvironment].
//  2. It loads the script and sends a handshake, which is the answer `{}`, or an error if the script does not load.
//  3. It reads requests in the language's [notation] until its input ends, and sends one answer for each.
//
// An answer is a JSON object, as from a command. The adapter writes a line end and the marker before it, which sets it
// apart from anything that the script prints.
var (
	//go:embed adapters/adapter.py
	pythonAdapter string
	//go:embed adapters/adapter.R
	rAdapter string
	//go:embed adapters/adapter.m
	octaveAdapter string
)

// language describes how to run the scripts of one programming language.
type language struct {
	name string
	// envVariable is the environment variable by which the user can choose the interpreter.
	envVariable string
	// interpreters are the commands that are tried in turn if envVariable is not set. Spaces separate their words.
	interpreters []string
	// args returns the arguments that make the interpreter run the adapter.
	args func(interpreter string) []string
	// adapter is the adapter's source code, and notation is the form in which it reads requests.
	adapter  string
	notation *notation
	// scalarsAreVectors is set if the language cannot tell a number from a list of one number.
	scalarsAreVectors bool
	// imports returns the files that a script may load, as paths relative to a folder on its search path.
	imports func(text string) []string
}

// languages maps a script's extension, in lower case, to its language.
var languages = map[string]*language{
	".py": {
		name: "Python", envVariable: "DIELSWEEP_PYTHON", interpreters: pythonInterpreters(runtime.GOOS),
		args: func(string) []string {
			const code = "import os; exec(compile(os.environ['DIELSWEEP_ADAPTER'], '<adapter>', 'exec'))"
			return []string{"-B", "-c", code}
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

// pythonInterpreters returns the commands for Python on an operating system. On Windows an environment has no
// python3.exe, and the one that is found may only open the Microsoft Store.
func pythonInterpreters(goos string) []string {
	if goos == "windows" {
		return []string{"python", "py -3"}
	}
	return []string{"python3", "python"}
}

// languageByExtension returns the language of a script, or nil if path is not that of a script.
func languageByExtension(path string) *language {
	return languages[strings.ToLower(filepath.Ext(path))]
}

// languageOf returns the language of the script that a model file names, or an error if it has none.
func languageOf(script locatedText) (*language, error) {
	l := languageByExtension(script.Text)
	if l == nil {
		return nil, script.Place.Errorf("a script must end in .py, .R or .m, and %s does not; "+
			"for any other language write `command: [PROGRAM, FILE]`",
			input.Quote(script.Text))
	}
	return l, nil
}

// findInterpreter returns the path of the interpreter, and the arguments that make it run the adapter.
func (l *language) findInterpreter() (path string, args []string, err error) {
	var commands [][]string
	for _, command := range l.interpreters {
		commands = append(commands, strings.Fields(command))
	}
	if chosen := os.Getenv(l.envVariable); chosen != "" {
		commands = [][]string{{chosen}}
	}
	for _, words := range commands {
		if path, err = exec.LookPath(words[0]); err == nil {
			return path, append(words[1:], l.args(path)...), nil
		}
	}
	return "", nil, fmt.Errorf("cannot find %s; install %s and put it on the PATH, or set %s to its path",
		commands[0][0], l.name, l.envVariable)
}
