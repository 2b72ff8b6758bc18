package sweep

import (
	"io"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/yamldoc"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// Load reads and validates a sweep file. A mistake in the file is returned as an [input.Error].
func Load(path string, models solvers.Registry) (*Sweep, error) {
	data, err := input.ReadFile(path, yamldoc.MaxBytes)
	if err != nil {
		return nil, err
	}
	s, err := Parse(path, data, models)
	if err != nil {
		return nil, err
	}
	s.File = path
	s.Inputs = append(s.Inputs, path)
	return s, nil
}

// Read is [Load] for a sweep on standard input. Its paths are relative to the working directory.
func Read(from io.Reader, models solvers.Registry) (*Sweep, error) {
	data, err := io.ReadAll(io.LimitReader(from, yamldoc.MaxBytes+1))
	if err != nil {
		return nil, err
	}
	if len(data) > yamldoc.MaxBytes {
		return nil, input.Errorf("the sweep has over %d MiB; put its long lists in a file of cases", yamldoc.MaxBytes>>20)
	}
	return Parse("standard input", data, models)
}

// Parse is [Load] for the contents of a file. Paths in the contents are relative to the folder of file.
func Parse(file string, data []byte, models solvers.Registry) (*Sweep, error) {
	return parse(file, data, models, false)
}

// Restore reads a stored sweep, as written by [Sweep.JSON]. The text comes from a broker or a result directory and may
// have been written by anybody, so it is not allowed to name a file to read or a program to run. Errors refer to the
// text by name.
func Restore(name string, data []byte, models solvers.Registry) (*Sweep, error) {
	return parse(name, data, models, true)
}

// parse implements [Parse] and [Restore].
func parse(file string, data []byte, models solvers.Registry, restoring bool) (*Sweep, error) {
	doc, err := yamldoc.Parse(file, data, "`model: habitat`")
	if err != nil {
		return nil, err
	}
	r, root := newReader(doc), doc.Root
	r.restoring = restoring
	if err := r.refuseModelFile(root); err != nil {
		return nil, err
	}
	keys, err := r.Keys(root, "`model: habitat`", 1,
		"model", "fixed", "cases", "grid", "sample", "derive", "exclude", "water", "refine", "outputs")
	if err != nil {
		return nil, err
	}
	m, err := r.readModel(keys["model"], models)
	if err != nil {
		return nil, err
	}
	r.setModel(m)
	if doc.EncodingWarning != nil {
		r.warn(doc.EncodingWarning.Place, "%s", doc.EncodingWarning.Message)
	}
	// The sections are read in this order whatever the file's order, because later ones depend on earlier ones. For
	// example, an expression needs to know which parameters are given, and `refine` needs the grid.
	for _, section := range []struct {
		key  string
		read func(*yaml.Node) error
	}{
		{"outputs", r.readOutputs}, {"fixed", r.readFixed}, {"cases", r.readCases},
		{"grid", r.readGrid}, {"sample", r.readSample},
		{"derive", r.readDerive}, {"exclude", r.readExclude}, {"water", r.readWater}, {"refine", r.readRefine},
	} {
		if n := keys[section.key]; n != nil && !yamldoc.IsNull(n) {
			if err := section.read(n); err != nil {
				return nil, err
			}
			if err := r.checkSize(r.At(n)); err != nil {
				return nil, err
			}
		}
	}
	if err := r.checkPoints(r.At(keys["model"])); err != nil {
		return nil, err
	}
	return r.sweep, nil
}

// ParseGroups converts names of groups of outputs, such as "profiles", to a set. Errors are reported at place.
func ParseGroups(names []string, place input.Place) (schema.Groups, error) {
	all := (^schema.Scalars).Names()
	want := schema.Scalars
	for _, name := range names {
		i := slices.Index(all, input.Fold(name))
		if i < 0 {
			return 0, place.Errorf("unknown group of outputs %s; %s", input.Quote(name), input.Suggest(name, all))
		}
		want |= schema.Groups(1 << i >> 1) // name 0 is the scalars, which have no bit; name i has bit i − 1
	}
	return want, nil
}

// readOutputs reads the section `outputs`. It refuses a group that the model lacks, except for the default group,
// profiles, which a stored sweep lists for any model.
func (r *reader) readOutputs(n *yaml.Node) error {
	r.sweep.Want = schema.Scalars
	for _, item := range yamldoc.List(n) {
		name, err := r.Scalar(item, "an entry of outputs")
		if err != nil {
			return err
		}
		group, err := ParseGroups([]string{name}, r.At(item))
		if err != nil {
			return err
		}
		spec := r.sweep.Spec()
		inGroup := func(o schema.Output) bool { return o.Group == group }
		if group > schema.Profiles && !slices.ContainsFunc(spec.Outputs, inGroup) {
			return r.At(item).Errorf("model %s has no %s; remove it from outputs", spec.Name, name)
		}
		r.sweep.Want |= group
	}
	return nil
}

// readFixed reads the section `fixed`.
func (r *reader) readFixed(n *yaml.Node) error {
	entries, err := r.Entries(n, "`fixed: {sigma: 0.5}`")
	if err != nil {
		return err
	}
	for _, e := range entries {
		id, p, err := r.claimParam(e.Key.Value, r.At(e.Key))
		if err != nil {
			return err
		}
		if e.Value.Kind != yaml.ScalarNode {
			return r.At(e.Value).Errorf("%s takes a single value under `fixed`; lists and ranges go under `grid`",
				p.Name)
		}
		if r.sweep.Base[id], err = r.readValue(e.Value, p); err != nil {
			return err
		}
	}
	return nil
}
