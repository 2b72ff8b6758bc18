package cli

import (
	"encoding/json"
	"os"
	"path/filepath"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/solvers"
)

// storedIn returns the result directory that a path stands for: itself, or that of a sweep.json. A
// sweep file of the user's own may have that name too.
func storedIn(path string) (dir string, ok bool) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return path, true
	}
	if filepath.Base(path) != dataset.ManifestFile {
		return "", false
	}
	var manifest struct {
		FormatVersion int `json:"format_version"`
	}
	data, err := os.ReadFile(path)
	return filepath.Dir(path), err == nil && json.Unmarshal(data, &manifest) == nil && manifest.FormatVersion > 0
}

// loadSweep reads a sweep file, or the sweep of a result directory. That may be someone else's, so
// it is restored, which opens no other file and runs nothing.
func loadSweep(path string, models solvers.Registry) (*sweep.Sweep, error) {
	dir, isStored := storedIn(path)
	if !isStored {
		return sweep.Load(path, models)
	}
	m, err := dataset.ReadManifest(dir)
	if err != nil {
		return nil, err
	}
	return sweep.Restore(filepath.Join(dir, dataset.ManifestFile), m.Sweep, models)
}
