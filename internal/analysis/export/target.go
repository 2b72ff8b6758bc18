package export

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/fit"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/solvers"
)

// CheckTarget returns an input error unless an export of d can be written to a file without harm
// to the sweep's inputs, or to the results of this or any other sweep.
func CheckTarget(file string, d *dataset.Dataset, models solvers.Registry) error {
	if parent, err := os.Stat(filepath.Dir(file)); err != nil || !parent.IsDir() {
		return input.Errorf("cannot write %s: there is no directory %s; create it first", file, filepath.Dir(file))
	}
	if _, err := os.Stat(filepath.Dir(resolveLinks(file))); err != nil && input.BrokenLink(file) != nil {
		return input.Errorf("cannot write %s: %v", file, input.BrokenLink(file))
	}
	info, err := os.Stat(file)
	if err == nil && info.IsDir() {
		return input.Errorf("%s is a directory; give -o the name of a file", file)
	}
	if dataset.IsReserved(resolveLinks(file), fit.ScoresFile) || slices.ContainsFunc(resultPaths(d), func(path string) bool { return sameFile(file, path) }) {
		return input.Errorf("writing %s would spoil the results themselves; give -o another place", file)
	}
	if err == nil && info.Mode().IsRegular() && isInput(file, d.Manifest, models) {
		return input.Errorf("%s is an input of this sweep, and would be lost; give -o another name", file)
	}
	return nil
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// resolveLinks follows links as far as they lead, also to a file that is not there yet.
func resolveLinks(path string) string {
	const maxLinks = 40
	for range maxLinks {
		folder, name := filepath.Split(path)
		if resolved, err := filepath.EvalSymlinks(folder + "."); err == nil {
			path = filepath.Join(resolved, name)
		}
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			target = filepath.Dir(path) + string(filepath.Separator) + target
		}
		path = target
	}
	if here, err := os.Getwd(); err == nil && !filepath.IsAbs(path) {
		if here, err = filepath.EvalSymlinks(here); err == nil {
			path = filepath.Join(here, path)
		}
	}
	return path
}

// resultPaths lists the files that hold a directory's results, which may be linked to from elsewhere.
func resultPaths(d *dataset.Dataset) []string {
	paths := []string{filepath.Join(d.Dir, dataset.ManifestFile), filepath.Join(d.Dir, dataset.BoundariesFile)}
	for _, s := range d.Shards {
		paths = append(paths, s.Path)
	}
	return paths
}

// isInput also knows an input in a project that has been moved or copied: there it lies where it
// did, relative to a sweep file of the same name.
func isInput(file string, m *dataset.Manifest, models solvers.Registry) bool {
	if len(m.Inputs) == 0 {
		return isCasesFile(file, m, models)
	}
	return slices.ContainsFunc(m.Inputs, func(path string) bool {
		if sameFile(file, path) {
			return true
		}
		toSweepFile, err := filepath.Rel(filepath.Dir(path), m.File)
		if err != nil || filepath.Base(path) != filepath.Base(resolveLinks(file)) {
			return false
		}
		twin := filepath.Join(filepath.Dir(resolveLinks(file)), toSweepFile)
		_, err = os.Stat(twin)
		return err == nil && !sameFile(twin, m.File)
	})
}

// isCasesFile reports whether a file is the table that a sweep's cases came from. It serves for a
// directory that does not record its inputs.
func isCasesFile(file string, m *dataset.Manifest, models solvers.Registry) bool {
	s, err := m.LoadSweep(models)
	if err != nil || len(s.Cases.Params) == 0 {
		return false
	}
	var keys map[string]json.RawMessage
	if json.Unmarshal(s.JSON(), &keys) != nil {
		return false
	}
	keys["cases"], _ = json.Marshal(struct { // text always has a JSON form
		File   string   `json:"file"`
		Labels []string `json:"labels,omitempty"`
	}{resolveLinks(file), s.Cases.Labels})
	text, _ := json.Marshal(keys)
	twin, err := sweep.Parse(dataset.ManifestFile, text, solvers.Registry{s.Model})
	return err == nil && string(twin.JSON()) == string(s.JSON())
}
