package modelfile

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/internal/design/orderedjson"
	"github.com/dielsweep/dielsweep/internal/game"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/yamldoc"
	"github.com/dielsweep/dielsweep/solvers"
)

// These are the keys of a model file. Only the declarationKeys are written by [JSON] and accepted by [Restore], so a
// stored sweep cannot name a program. The first three of them are required.
var (
	declarationKeys = []string{
		"name", "parameters", "outputs",
		"certificate", "title", "source", "advice", "headline", "regime", "figures", "resolution",
	}
	programKeys = []string{"script", "command", "files"}
)

// reader reads a model file, or the declaration that a stored sweep keeps of one.
type reader struct{ *yamldoc.Document }

// modelExample is the model file that error messages show.
const modelExample = "`{name: logistic, script: logistic.py, parameters: {r: {default: 2.5}}, outputs: {x: {}}}`"

// FindOrLoad returns the model of that name in models. If there is none, it takes name as the path of a model file, and
// calls [Load].
func FindOrLoad(models solvers.Registry, name string) (solvers.Model, error) {
	return FindOrLoadAt(models, name, name, input.Place{})
}

// FindOrLoadAt is [FindOrLoad] for a name that was written at some place in a file. Errors name that place, and a model
// file is read from path, which is the name as resolved against the folder of that file.
func FindOrLoadAt(models solvers.Registry, name, path string, place input.Place) (solvers.Model, error) {
	if m, ok := models.Find(input.Trim(name)); ok {
		return m, nil
	}
	switch {
	case languageByExtension(name) != nil:
		return nil, place.Errorf("%s is a script; give the model file that declares its parameters and outputs "+
			"(`coordinator init python` writes one)", input.Quote(name))
	case len(filepath.Ext(name)) <= 1 && filepath.Base(name) == name: // a full stop alone is not an extension
		_, err := findByName(models, name, input.Place{})
		return nil, place.Errorf("%v (or give the path of a model file, such as mine.yaml)", err)
	}
	return load(models, path, place)
}

// Load reads a model file and hashes its files, but runs nothing. If models already holds a model with the same digest,
// Load returns that one, so that the two share their children.
func Load(models solvers.Registry, path string) (solvers.Model, error) {
	return load(models, path, input.Place{})
}

// load is [Load]. If the file cannot be read, the error is reported at namedAt.
func load(models solvers.Registry, path string, namedAt input.Place) (solvers.Model, error) {
	data, err := input.ReadFile(path, yamldoc.MaxBytes)
	if err != nil {
		return nil, namedAt.Errorf("%v", err)
	}
	doc, err := yamldoc.Parse(path, data, modelExample)
	if err != nil {
		return nil, err
	}
	if doc.EncodingWarning != nil { // an error here, because a misread choice would be passed to the script
		return nil, doc.EncodingWarning
	}
	r, root := &reader{doc}, doc.Root
	if key := yamldoc.FindKey(root, "model"); key != nil {
		return nil, r.At(key).Errorf("this is a sweep file, but a model file is needed: one with `name`, `script`, " +
			"`parameters` and `outputs`")
	}
	if isGame(root) {
		return r.readGame(root, models, path)
	}
	keys, err := r.Keys(root, modelExample, 3, slices.Concat(declarationKeys, programKeys)...)
	if err != nil {
		return nil, err
	}
	declaration, err := r.readDeclaration(keys)
	if err != nil {
		return nil, err
	}
	if err := r.checkNotBuiltIn(models, declaration.Spec.Name, keys["name"]); err != nil {
		return nil, err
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
	hasSameDigest := func(other solvers.Model) bool { return other.Spec().Digest == m.Spec().Digest }
	if i := slices.IndexFunc(models, hasSameDigest); i >= 0 {
		return models[i], nil
	}
	return m, nil
}

// checkNotBuiltIn returns an error at n if a built-in model has the name.
func (r *reader) checkNotBuiltIn(models solvers.Registry, name string, n *yaml.Node) error {
	if _, taken := builtIn(models).Find(name); taken {
		return r.At(n).Errorf("there is a built-in model %s; choose another name", name)
	}
	return nil
}

// builtIn returns the models that do not come from model files. Those are the ones without a digest.
func builtIn(models solvers.Registry) solvers.Registry {
	return slices.DeleteFunc(slices.Clone(models), func(m solvers.Model) bool { return m.Spec().Digest != "" })
}

// readSource reads the [programKeys] of a model file.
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
		return source, r.At(root).Errorf("`script` is missing; " +
			"write for example `script: logistic.py`, or `command: [julia, logistic.jl]`")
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

// readLocatedTexts reads a list of texts, each with its place. itemLabel describes an item in errors.
func (r *reader) readLocatedTexts(n *yaml.Node, itemLabel string) ([]locatedText, error) {
	var words []locatedText
	for _, item := range yamldoc.List(n) {
		if _, err := r.Scalar(item, itemLabel); err != nil {
			return nil, err
		}
		words = append(words, locatedText{Text: item.Value, Place: r.At(item)})
	}
	return words, nil
}

// digestPattern matches what [fileSet.digest] returns.
var digestPattern = regexp.MustCompile(`^[0-9a-f]{32}$`)

// Restore reads what [JSON] wrote for a model file, and opens no file. That is a whole game, or else a declaration and
// a digest. If models holds a model with that digest, Restore returns it. Otherwise the returned model describes rows
// but cannot solve points.
func Restore(doc *yamldoc.Document, n *yaml.Node, models solvers.Registry) (solvers.Model, error) {
	r := &reader{doc}
	if isGame(n) {
		return r.readGame(n, models, "")
	}
	digest := yamldoc.FindKey(n, "digest")
	if digest == nil {
		return nil, r.At(n).Errorf("model takes a name or a path; " +
			"put the declaration in a file of its own, and write `model: FILE`")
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

// JSON returns the value of the key `model` in a stored sweep: the name of a built-in model, a whole game, or
// the digest and declaration of any other model file.
func JSON(m solvers.Model) string {
	if g, ok := m.(*game.Model); ok {
		return g.JSON
	}
	file, ok := m.(*Model)
	if !ok {
		return orderedjson.Quote(m.Spec().Name)
	}
	var o orderedjson.Object
	o.Add("digest", orderedjson.Quote(file.Spec().Digest))
	return append(o, file.JSONMembers).String()
}

// RunsProgram reports whether a model's points are solved by a user's program.
func RunsProgram(m solvers.Model) bool {
	_, ok := m.(*Model)
	return ok
}

// Files lists the paths of the files that a model was read from. A built-in model has none, nor has one that comes
// from a stored sweep.
func Files(m solvers.Model) []string {
	switch m := m.(type) {
	case *Model:
		return m.Files()
	case *game.Model:
		if m.Path != "" {
			return []string{m.Path}
		}
	}
	return nil
}

// FindBuiltIn finds a model by its name among those that come from no model file.
func FindBuiltIn(models solvers.Registry, name string, place input.Place) (solvers.Model, error) {
	return findByName(builtIn(models), name, place)
}

// findByName returns the model of that name, or an error that suggests the names that there are.
func findByName(models solvers.Registry, name string, place input.Place) (solvers.Model, error) {
	m, ok := models.Find(input.Trim(name))
	if !ok {
		return nil, place.Errorf("unknown model %s; %s", input.Quote(name), input.Suggest(name, models.Names()))
	}
	return m, nil
}
