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

// programSource says what to run. It has either a script or a command.
type programSource struct {
	File    string // the model file, to whose folder the rest is relative
	Content []byte // of File, as the declaration was read from it
	Script  locatedText
	Command []locatedText
	Files   []locatedText // paths or patterns
}

// locatedText is a path or an argument, and where it was written.
type locatedText struct {
	Text  string
	Place input.Place
}

// program is how a model's children are started and spoken to.
type program struct {
	source        programSource
	files         *fileSet
	language      *language // nil for a command
	requestFormat *requestFormat
	// marker starts each answer of an adapter, which sets it apart from what the script prints.
	marker string
	env    []string
}

func newProgram(source programSource, spec *schema.Spec) (*program, error) {
	// One process for each thread fills the cores already, and a result must not depend on the
	// process that gave it. The user's own settings come later, and so prevail.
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

// adapterEnvironment are variables, since no quoting of arguments holds for every interpreter and system.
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

// entry is the script, or the command's first word.
func (p *program) entry() locatedText {
	if p.language == nil {
		return p.source.Command[0]
	}
	return p.source.Script
}

// newCmd returns a new process, not yet started.
func (p *program) newCmd() (*exec.Cmd, error) {
	find := p.findCommand
	if p.language != nil {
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

func (p *program) findCommand() (path string, args []string, err error) {
	for _, word := range p.source.Command[1:] {
		args = append(args, input.ExpandHome(word.Text))
	}
	name, advice := p.entry().Text, "install it and put it on the PATH, or write ./NAME for a program beside the model file"
	if filepath.Base(name) != name {
		name, _ = filepath.Abs(input.Beside(p.source.File, name)) // LookPath refuses the empty path of a failure
		advice = "check the path, and that the file is executable"
	}
	if path, err = exec.LookPath(name); err != nil {
		return "", nil, fmt.Errorf("cannot find the program %s; %s", input.Quote(p.entry().Text), advice)
	}
	return path, args, nil
}

// loadError says that no point can be solved.
func (p *program) loadError(cause string) error {
	what := cmp.Or(p.source.Script.Text, "the command")
	return unavailable(p.entry().Place.Errorf("%s does not load: %s", what, cause))
}
