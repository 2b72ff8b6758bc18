package modelfile

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
)

// programSource is what a model file says to run. It has either a script or a command.
type programSource struct {
	File    string // the model file; the other paths are relative to its folder
	Content []byte // the very bytes of File that the declaration was read from
	Script  locatedText
	Command []locatedText
	Files   []locatedText // the entries of `files`: paths or patterns
}

// locatedText is a path or an argument, with the place where it was written.
type locatedText struct {
	Text  string
	Place input.Place
}

// program holds what is needed to start a model's children and to write requests to them.
type program struct {
	source        programSource
	files         *fileSet
	language      *language // nil for a command
	requestFormat *requestFormat
	// marker is a random text that starts each answer of an adapter, to set it apart from what the script prints. It is
	// empty for a command.
	marker string
	env    []string
}

// newProgram prepares to run source for a model with the given spec, and hashes its files.
func newProgram(source programSource, spec *schema.Spec) (*program, error) {
	// There is a child for each thread, which fills the cores already, so a child should start no threads of its own.
	// Python's hash seed is fixed because a result must not depend on the process that computed it. The user's own
	// settings come later in the list, and so override both.
	defaults := []string{"OMP_NUM_THREADS=1", "PYTHONHASHSEED=0"}
	p := &program{source: source, env: append(defaults, os.Environ()...)}
	notation := &jsonNotation
	var err error
	if source.Command == nil {
		if p.language, err = languageOf(source.Script); err != nil {
			return nil, err
		}
		notation, p.marker = p.language.notation, rand.Text()
		p.env = append(p.env, p.adapterEnvironment(spec)...)
	}
	p.requestFormat = newRequestFormat(notation, spec)
	p.files, err = hashModelFiles(source, p.language)
	return p, err
}

// adapterEnvironment returns the environment variables that hold the adapter's source and its settings. They are not
// passed as arguments, because no way of quoting arguments works for every interpreter and operating system.
func (p *program) adapterEnvironment(spec *schema.Spec) []string {
	var params []string
	for i := range spec.Params {
		params = append(params, spec.Params[i].Name)
	}
	outputs := []string{errorKey, warningKey}
	for i := range spec.Outputs {
		outputs = append(outputs, spec.Outputs[i].Name)
	}
	return []string{
		"DIELSWEEP_ADAPTER=" + p.language.adapter,
		"DIELSWEEP_ADAPTER_SCRIPT=" + p.source.Script.Text,
		"DIELSWEEP_ADAPTER_MARK=" + p.marker,
		"DIELSWEEP_ADAPTER_PARAMETERS=" + strings.Join(params, " "),
		"DIELSWEEP_ADAPTER_OUTPUTS=" + strings.Join(outputs, " "),
	}
}

// isCommand reports whether the program is a command, and not a script.
func (p *program) isCommand() bool { return p.language == nil }

// entry returns the script, or the first word of the command. Errors about the program are reported at its place.
func (p *program) entry() locatedText {
	if p.isCommand() {
		return p.source.Command[0]
	}
	return p.source.Script
}

// newCmd finds the executable, and returns a command that will run it in the model's folder.
func (p *program) newCmd() (*exec.Cmd, error) {
	find := p.findCommand
	if !p.isCommand() {
		find = p.language.findInterpreter
	}
	path, args, err := find()
	if err == nil {
		path, err = filepath.Abs(path)
	}
	if err != nil {
		return nil, unavailable(p.entry().Place.Errorf("%v", err))
	}
	cmd := exec.Command(path, args...)
	cmd.Dir, cmd.Env = filepath.Dir(p.source.File), p.env
	return cmd, nil
}

// findCommand returns the executable and the arguments of a command. A bare name is looked for on the PATH, and any
// other is relative to the model's folder.
func (p *program) findCommand() (path string, args []string, err error) {
	for _, word := range p.source.Command[1:] {
		args = append(args, input.ExpandHome(word.Text))
	}
	name := p.entry().Text
	advice := "install it and put it on the PATH, or write ./NAME for a program beside the model file"
	if filepath.Base(name) != name {
		// If Abs fails, it returns an empty path, which LookPath then refuses.
		name, _ = filepath.Abs(input.ResolvePath(p.source.File, name))
		advice = "check the path, and that the file is executable"
	}
	if path, err = exec.LookPath(name); err != nil {
		return "", nil, fmt.Errorf("cannot find the program %s; %s", input.Quote(p.entry().Text), advice)
	}
	return path, args, nil
}

// loadError returns the error for a program that does not load, and so can solve no point.
func (p *program) loadError(cause string) error {
	what := cmp.Or(p.source.Script.Text, "the command")
	return unavailable(p.entry().Place.Errorf("%s does not load: %s", what, cause))
}
