package modelfile

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/internal/design/orderedjson"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/yamldoc"
	"github.com/dielsweep/dielsweep/solvers"
)

// The keys of a model file. Only those that declare go into [JSON], and only those are read back.
var (
	declarationKeys = []string{"name", "parameters", "outputs", "certificate", "title", "source", "advice", "headline", "regime", "figures", "resolution"}
	programKeys     = []string{"script", "command", "files"}
)

// reader reads a model file, or the declaration that a stored sweep keeps of one.
type reader struct{ *yamldoc.Document }

const modelExample = "`{name: logistic, script: logistic.py, parameters: {r: {default: 2.5}}, outputs: {x: {}}}`"

// Named finds a model by its name, or else reads the model file at that path. It runs nothing.
func Named(models solvers.Registry, name string) (solvers.Model, error) {
	return NamedAt(models, name, name, input.Place{})
}

// NamedAt is [Named] for a name that a file gives at some place. If the name is not that of a model,
// the model file is read from path.
func NamedAt(models solvers.Registry, name, path string, place input.Place) (solvers.Model, error) {
	if m, ok := models.Find(input.Trim(name)); ok {
		return m, nil
	}
	extension := strings.ToLower(filepath.Ext(name))
	switch {
	case slices.Contains([]string{".py", ".r", ".m"}, extension):
		return nil, place.Errorf("%s is a script; give the model file that declares its parameters and outputs (`coordinator init python` writes one)", input.Quote(name))
	case extension == "" && filepath.Base(name) == name:
		_, err := findByName(models, name, input.Place{})
		return nil, place.Errorf("%v (or give the path of a model file, such as mine.yaml)", err)
	}
	return load(models, path, place)
}

// Load reads a model file. It runs nothing. If models has the same model already, it returns that one.
func Load(models solvers.Registry, path string) (solvers.Model, error) {
	return load(models, path, input.Place{})
}

func load(models solvers.Registry, path string, namedAt input.Place) (solvers.Model, error) {
	data, err := input.ReadFile(path, yamldoc.MaxBytes)
	if err != nil {
		return nil, namedAt.Errorf("%v", err)
	}
	doc, err := yamldoc.Parse(path, data, modelExample)
	if err != nil {
		return nil, err
	}
	if doc.EncodingWarning != nil { // a garbled choice would reach the script
		return nil, doc.EncodingWarning
	}
	r, root := &reader{doc}, doc.Root
	if key := yamldoc.FindKey(root, "model"); key != nil {
		return nil, r.At(key).Errorf("this is a sweep file, but a model file is needed: one with `name`, `script`, `parameters` and `outputs`")
	}
	keys, err := r.Keys(root, modelExample, 3, slices.Concat(declarationKeys, programKeys)...)
	if err != nil {
		return nil, err
	}
	declaration, err := r.readDeclaration(keys)
	if err != nil {
		return nil, err
	}
	if _, taken := builtIn(models).Find(declaration.Spec.Name); taken {
		return nil, r.At(keys["name"]).Errorf("there is a built-in model %s; choose another name", declaration.Spec.Name)
	}
	source, err := r.readSource(root, keys)
	if err != nil {
		return nil, err
	}
	source.Content = data
	m, err := newModel(declaration, source)
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(models, func(other solvers.Model) bool { return other.Spec().Digest == m.Spec().Digest }); i >= 0 {
		return models[i], nil
	}
	return m, nil
}

func builtIn(models solvers.Registry) solvers.Registry {
	return slices.DeleteFunc(slices.Clone(models), func(m solvers.Model) bool { return m.Spec().Digest != "" })
}

func (r *reader) readSource(root *yaml.Node, keys map[string]*yaml.Node) (source programSource, err error) {
	source.File = r.File
	script, command := keys["script"], keys["command"]
	switch {
	case script != nil && command != nil:
		return source, r.At(command).Errorf("both script and command are given; keep one")
	case script != nil:
		source.Script.Place = r.At(script)
		source.Script.Text, err = r.Scalar(script, "script")
		source.Script.Text = strings.ReplaceAll(input.ExpandHome(source.Script.Text), `\`, "/")
	case command == nil:
		return source, r.At(root).Errorf("`script` is missing; write for example `script: logistic.py`, or `command: [julia, logistic.jl]`")
	case len(yamldoc.List(command)) == 0 || command.Kind != yaml.SequenceNode && strings.Contains(command.Value, " "):
		return source, r.At(command).Errorf("command is a list of words, as in [julia, logistic.jl]; no shell reads it")
	default:
		source.Command, err = r.readLocatedTexts(command, "a word of command")
	}
	if files := keys["files"]; err == nil && files != nil && !yamldoc.IsNull(files) {
		source.Files, err = r.readLocatedTexts(files, "an entry of files")
	}
	return source, err
}

// readLocatedTexts reads a list of texts, each with its place.
func (r *reader) readLocatedTexts(n *yaml.Node, name string) ([]locatedText, error) {
	var words []locatedText
	for _, item := range yamldoc.List(n) {
		if _, err := r.Scalar(item, name); err != nil {
			return nil, err
		}
		words = append(words, locatedText{Text: item.Value, Place: r.At(item)})
	}
	return words, nil
}

var digestPattern = regexp.MustCompile(`^[0-9a-f]{32}$`)

// Restore reads what [JSON] wrote for a model file. It opens no file: the model can solve points only
// if models has one with the same digest.
func Restore(doc *yamldoc.Document, n *yaml.Node, models solvers.Registry) (solvers.Model, error) {
	r := &reader{doc}
	digest := yamldoc.FindKey(n, "digest")
	if digest == nil {
		return nil, r.At(n).Errorf("model takes a name or a path; put the declaration in a file of its own, and write `model: FILE`")
	}
	keys, err := r.Keys(n, modelExample, 4, slices.Concat([]string{"digest"}, declarationKeys)...)
	if err != nil {
		return nil, err
	}
	declaration, err := r.readDeclaration(keys)
	if err != nil {
		return nil, err
	}
	declaration.Spec.Digest = keys["digest"].Value
	if !digestPattern.MatchString(declaration.Spec.Digest) {
		return nil, r.At(digest).Errorf("%s is not the digest of a model file", input.Quote(declaration.Spec.Digest))
	}
	return findOrPlaceholder(models, declaration), nil
}

// JSON returns the value of the key `model` in a stored sweep: the name of a built-in model, or the
// digest and declaration of a model file.
func JSON(m solvers.Model) string {
	file, ok := m.(*Model)
	if !ok {
		return orderedjson.Quote(m.Spec().Name)
	}
	var o orderedjson.Object
	o.Add("digest", orderedjson.Quote(file.Spec().Digest))
	return append(o, file.JSONMembers).String()
}

// FindBuiltIn finds a model by its name among those that come from no model file.
func FindBuiltIn(models solvers.Registry, name string, place input.Place) (solvers.Model, error) {
	return findByName(builtIn(models), name, place)
}

// findByName finds a model by name, or explains what there is.
func findByName(models solvers.Registry, name string, place input.Place) (solvers.Model, error) {
	m, ok := models.Find(input.Trim(name))
	if !ok {
		return nil, place.Errorf("unknown model %s; %s", input.Quote(name), input.Suggest(name, models.Names()))
	}
	return m, nil
}
