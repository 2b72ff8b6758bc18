package sweep

import (
	"cmp"
	"path/filepath"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/internal/design/modelfile"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/yamldoc"
	"github.com/dielsweep/dielsweep/solvers"
)

// manifestName is the name of the stored sweep in a result directory. A file of that name may come from anybody, so it
// may not name a model file even when it is given as a sweep file. Package dataset, which writes it, imports this one
// and so cannot supply the name.
const manifestName = "sweep.json"

// readModel reads the key `model`, which is a model's name, the path of a model file, a game, or a stored declaration.
func (r *reader) readModel(n *yaml.Node, models solvers.Registry) (solvers.Model, error) {
	if n.Kind == yaml.MappingNode {
		return modelfile.Restore(r.Document, n, models)
	}
	name, err := r.Scalar(n, "model")
	if err != nil {
		return nil, err
	}
	if r.restoring { // a model file would have been stored with its digest, so a bare name is a built-in model
		return modelfile.FindBuiltIn(models, name, r.At(n))
	}
	if _, known := models.Find(name); !known && filepath.Ext(name) != "" &&
		strings.EqualFold(filepath.Base(r.File), manifestName) {
		return nil, r.At(n).Errorf("a file called %s may come from somebody's result directory, "+
			"so it cannot name a model file to run; if it is your own, rename it", manifestName)
	}
	return modelfile.FindOrLoadAt(models, name, input.ResolvePath(r.File, name), r.At(n))
}

// refuseModelFile returns an error if the document is a model file that was given in place of a sweep file.
func (r *reader) refuseModelFile(root *yaml.Node) error {
	key := cmp.Or(yamldoc.FindKey(root, "parameters"), yamldoc.FindKey(root, "species"))
	if key != nil && yamldoc.FindKey(root, "name") != nil && yamldoc.FindKey(root, "model") == nil {
		return r.At(key).Errorf("this is a model file, but a sweep file is needed: one that starts with `model: %s`",
			filepath.Base(r.File))
	}
	return nil
}
