package sweep

import (
	"encoding/json"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/internal/design/modelfile"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/solvers"
)

// The keys of a model file. Only those that declare go into [Sweep.JSON], and only those are read back.
var (
	declaringKeys = []string{"name", "parameters", "outputs", "certificate", "title", "source", "advice", "headline", "regime", "figures", "resolution"}
	programKeys   = []string{"script", "command", "files"}
)

const modelExample = "`{name: logistic, script: logistic.py, parameters: {r: {default: 2.5}}, outputs: {x: {}}}`"

// OpenModel finds a model by its name, or else reads the model file at that path. It runs nothing.
func OpenModel(models solvers.Registry, name string) (solvers.Model, error) {
	return openModel(models, name, name, input.Place{})
}

func openModel(models solvers.Registry, name, path string, place input.Place) (solvers.Model, error) {
	if m, ok := models.Find(input.Trim(name)); ok {
		return m, nil
	}
	extension := strings.ToLower(filepath.Ext(name))
	switch {
	case slices.Contains([]string{".py", ".r", ".m"}, extension):
		return nil, place.Errorf("%s is a script; give the model file that declares its parameters and outputs (`coordinator init python` writes one)", input.Quote(name))
	case extension == "" && filepath.Base(name) == name:
		_, err := FindModel(models, name, input.Place{})
		return nil, place.Errorf("%v (or give the path of a model file, such as mine.yaml)", err)
	}
	return loadModel(models, path, place)
}

// LoadModel reads a model file. It runs nothing. If models has the same model already, it returns that one.
func LoadModel(models solvers.Registry, path string) (solvers.Model, error) {
	return loadModel(models, path, input.Place{})
}

func loadModel(models solvers.Registry, path string, namedAt input.Place) (solvers.Model, error) {
	data, err := input.ReadFile(path, maxFileBytes)
	if err != nil {
		return nil, namedAt.Errorf("%v", err)
	}
	text, guessed, err := input.Decode(path, data, nil)
	if err != nil {
		return nil, err
	}
	if input.Trim(text) == "" {
		return nil, input.Place{File: path, Line: 1}.Errorf("is empty; write for example %s", modelExample)
	}
	root, err := parseDocument(path, text)
	if err != nil {
		return nil, err
	}
	r := &reader{file: path}
	if n := firstAccented(root); guessed && n != nil { // a garbled choice would reach the script
		return nil, r.at(n).Errorf("%s", guessedText(n))
	}
	if key := keyOf(root, "model"); key != nil {
		return nil, r.at(key).Errorf("this is a sweep file, but a model file is needed: one with `name`, `script`, `parameters` and `outputs`")
	}
	keys, err := r.keys(root, modelExample, 3, slices.Concat(declaringKeys, programKeys)...)
	if err != nil {
		return nil, err
	}
	declaration, err := r.readDeclaration(keys)
	if err != nil {
		return nil, err
	}
	if _, taken := builtIn(models).Find(declaration.Spec.Name); taken {
		return nil, r.at(keys["name"]).Errorf("there is a built-in model %s; choose another name", declaration.Spec.Name)
	}
	source, err := r.readSource(root, keys)
	if err != nil {
		return nil, err
	}
	source.Content = data
	m, err := modelfile.Open(declaration, source)
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(models, func(other solvers.Model) bool { return other.Spec().Digest == m.Spec().Digest }); i >= 0 {
		return models[i], nil
	}
	return m, nil
}

// keyOf returns a mapping's key of that name, if it has one.
func keyOf(n *yaml.Node, name string) *yaml.Node {
	for i := 0; n.Kind == yaml.MappingNode && i < len(n.Content); i += 2 {
		if input.Fold(n.Content[i].Value) == name {
			return n.Content[i]
		}
	}
	return nil
}

// refuseModelFile explains the mistake of giving a model file for a sweep file.
func (r *reader) refuseModelFile(root *yaml.Node) error {
	if key := keyOf(root, "parameters"); key != nil && keyOf(root, "name") != nil && keyOf(root, "model") == nil {
		return r.at(key).Errorf("this is a model file, but a sweep file is needed: one that starts with `model: %s`", filepath.Base(r.file))
	}
	return nil
}

func builtIn(models solvers.Registry) solvers.Registry {
	return slices.DeleteFunc(slices.Clone(models), func(m solvers.Model) bool { return m.Spec().Digest != "" })
}

func (r *reader) readSource(root *yaml.Node, keys map[string]*yaml.Node) (source modelfile.Source, err error) {
	source.File = r.file
	script, command := keys["script"], keys["command"]
	switch {
	case script != nil && command != nil:
		return source, r.at(command).Errorf("both script and command are given; keep one")
	case script != nil:
		source.Script.Place = r.at(script)
		source.Script.Text, err = r.scalar(script, "script")
		source.Script.Text = strings.ReplaceAll(input.ExpandHome(source.Script.Text), `\`, "/")
	case command == nil:
		return source, r.at(root).Errorf("`script` is missing; write for example `script: logistic.py`, or `command: [julia, logistic.jl]`")
	case len(list(command)) == 0 || command.Kind != yaml.SequenceNode && strings.Contains(command.Value, " "):
		return source, r.at(command).Errorf("command is a list of words, as in [julia, logistic.jl]; no shell reads it")
	default:
		source.Command, err = r.located(command, "a word of command")
	}
	if files := keys["files"]; err == nil && files != nil && !isNull(files) {
		source.Files, err = r.located(files, "an entry of files")
	}
	return source, err
}

// located reads a list of texts, each with its place.
func (r *reader) located(n *yaml.Node, name string) ([]modelfile.Word, error) {
	var words []modelfile.Word
	for _, item := range list(n) {
		if _, err := r.scalar(item, name); err != nil {
			return nil, err
		}
		words = append(words, modelfile.Word{Text: item.Value, Place: r.at(item)})
	}
	return words, nil
}

// storedName is that of a result directory's manifest, which may be anybody's.
const storedName = "sweep.json"

// readModel reads the key `model`: a name, the path of a model file, or a stored declaration.
func (r *reader) readModel(n *yaml.Node, models solvers.Registry) (solvers.Model, error) {
	if n.Kind == yaml.MappingNode {
		return r.readStoredModel(n, models)
	}
	name, err := r.scalar(n, "model")
	if err != nil {
		return nil, err
	}
	if r.sealed { // a bare name has no digest, so it cannot mean a model file's model
		return FindModel(builtIn(models), name, r.at(n))
	}
	if _, known := models.Find(name); !known && filepath.Ext(name) != "" && strings.EqualFold(filepath.Base(r.file), storedName) {
		return nil, r.at(n).Errorf("a file called %s may come from somebody's result directory, so it cannot name a model file to run; if it is your own, rename it", storedName)
	}
	return openModel(models, name, input.Beside(r.file, name), r.at(n))
}

var digestForm = regexp.MustCompile(`^[0-9a-f]{32}$`)

func (r *reader) readStoredModel(n *yaml.Node, models solvers.Registry) (solvers.Model, error) {
	digest := keyOf(n, "digest")
	if digest == nil {
		return nil, r.at(n).Errorf("model takes a name or a path; put the declaration in a file of its own, and write `model: FILE`")
	}
	keys, err := r.keys(n, modelExample, 4, slices.Concat([]string{"digest"}, declaringKeys)...)
	if err != nil {
		return nil, err
	}
	declaration, err := r.readDeclaration(keys)
	if err != nil {
		return nil, err
	}
	declaration.Spec.Digest = keys["digest"].Value
	if !digestForm.MatchString(declaration.Spec.Digest) {
		return nil, r.at(digest).Errorf("%s is not the digest of a model file", input.Quote(declaration.Spec.Digest))
	}
	return modelfile.Find(models, declaration), nil
}

// modelJSON is the value of the key `model`.
func modelJSON(m solvers.Model) string {
	file, ok := m.(*modelfile.Model)
	if !ok {
		return quote(m.Spec().Name)
	}
	var o object
	o.add("digest", quote(file.Spec().Digest))
	return append(o, file.Members).String()
}

// modelFiles lists the files that a model was read from.
func modelFiles(m solvers.Model) []string {
	if file, ok := m.(*modelfile.Model); ok {
		return file.Files()
	}
	return nil
}

// nodeJSON writes a tree that has been found valid. It reads back with the same text in every value.
func (r *reader) nodeJSON(n *yaml.Node) string {
	switch {
	case n.Kind == yaml.SequenceNode:
		return array(n.Content, r.nodeJSON)
	case n.Kind == yaml.MappingNode:
		var o object
		entries, _ := r.entries(n, "") // they have been read once
		for _, e := range entries {
			o.add(e.key.Value, r.nodeJSON(e.value))
		}
		return o.String()
	case isNull(n):
		return "null"
	case bareJSON.MatchString(n.Value) && json.Valid([]byte(n.Value)):
		return n.Value
	}
	return quote(n.Value)
}

var bareJSON = regexp.MustCompile(`^(true|false|[-+.\deE]+)$`)
