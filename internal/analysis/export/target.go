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

// CheckTarget returns an input error if an export of d must not be written to file. It protects the files that the
// sweep was read from, and the files of this and any other result directory, whatever links lead to them.
func CheckTarget(file string, d *dataset.Dataset, models solvers.Registry) error {
	if parent, err := os.Stat(filepath.Dir(file)); err != nil || !parent.IsDir() {
		return input.Errorf("cannot write %s: there is no directory %s; create it first", file, filepath.Dir(file))
	}
	// A link to a file that does not exist yet can be written through, but only if that file's directory exists.
	resolved := resolveLinks(file)
	if broken := input.BrokenLink(file); broken != nil && !exists(filepath.Dir(resolved)) {
		return input.Errorf("cannot write %s: %v", file, broken)
	}
	info, err := os.Stat(file)
	if err == nil && info.IsDir() {
		return input.Errorf("%s is a directory; give -o the name of a file", file)
	}
	isTarget := func(path string) bool { return sameFile(file, path) }
	if dataset.IsReserved(resolved, fit.ScoresFile) || slices.ContainsFunc(resultPaths(d), isTarget) {
		return input.Errorf("writing %s would spoil the results themselves; give -o another place", file)
	}
	if err == nil && info.Mode().IsRegular() && isInput(file, d.Manifest, models) {
		return input.Errorf("%s is an input of this sweep, and would be lost; give -o another name", file)
	}
	return nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// sameFile reports whether two paths lead to one existing file.
func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// resolveLinks returns the absolute path that a write to path would reach. Unlike [filepath.EvalSymlinks], it also
// follows a link to a file that does not exist yet.
func resolveLinks(path string) string {
	const maxLinks = 40 // This is Linux's limit. It ends a cycle of links.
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
			// filepath.Join would cancel a ".." against the name before it, which is wrong if that name is a link.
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

// resultPaths lists the files that hold a directory's results. A hard link to one of them can have any path, so the
// target is compared with each of these files.
func resultPaths(d *dataset.Dataset) []string {
	paths := []string{filepath.Join(d.Dir, dataset.ManifestFile), filepath.Join(d.Dir, dataset.BoundariesFile)}
	for _, s := range d.Shards {
		paths = append(paths, s.Path)
	}
	return paths
}

// isInput reports whether file is one that the sweep was read from.
//
// The manifest records absolute paths, which do not match once the project has been moved or copied. A file therefore
// also counts as an input if it has an input's name, and a file with the sweep file's name lies at the same relative
// path from it. That file must not be the original sweep file, whose inputs are known exactly.
func isInput(file string, m *dataset.Manifest, models solvers.Registry) bool {
	if len(m.Inputs) == 0 {
		return isCasesFile(file, m, models)
	}
	resolved := resolveLinks(file)
	return slices.ContainsFunc(m.Inputs, func(path string) bool {
		if sameFile(file, path) {
			return true
		}
		toSweepFile, err := filepath.Rel(filepath.Dir(path), m.File)
		if err != nil || filepath.Base(path) != filepath.Base(resolved) {
			return false
		}
		sweepFile := filepath.Join(filepath.Dir(resolved), toSweepFile)
		return exists(sweepFile) && !sameFile(sweepFile, m.File)
	})
}

// isCasesFile reports whether file is the table that the sweep's cases came from. It is for directories of format 1,
// which do not record their inputs. It loads the stored sweep with its cases taken from file, and checks whether that
// gives the same sweep.
func isCasesFile(file string, m *dataset.Manifest, models solvers.Registry) bool {
	s, err := m.LoadSweep(models)
	if err != nil || len(s.Cases.Params) == 0 {
		return false
	}
	var keys map[string]json.RawMessage
	if json.Unmarshal(s.JSON(), &keys) != nil {
		return false
	}
	keys["cases"], _ = json.Marshal(struct { // Marshalling strings cannot fail.
		File   string   `json:"file"`
		Labels []string `json:"labels,omitempty"`
	}{resolveLinks(file), s.Cases.Labels})
	text, _ := json.Marshal(keys)
	reloaded, err := sweep.Parse(dataset.ManifestFile, text, solvers.Registry{s.Model})
	return err == nil && string(reloaded.JSON()) == string(s.JSON())
}
