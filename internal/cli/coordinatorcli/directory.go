package coordinatorcli

import (
	"encoding/json"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/dielsweep/dielsweep/internal/cli"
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

// onDirectory makes c a command whose one argument is a result directory.
func onDirectory(c *cobra.Command, run func(dir string) error) *cobra.Command {
	c.Args, c.ValidArgsFunction = cli.ArgCount(1, 1), completeDirectory
	c.RunE = func(_ *cobra.Command, args []string) error { return run(args[0]) }
	return c
}

// readUnique is [dataset.Read] for an analysis that counts each point once. It warns if some points
// have several rows.
func readUnique[T any](c *cobra.Command, dir string, read func(*dataset.Dataset) (T, error)) (T, error) {
	duplicates := 0
	result, err := dataset.Read(dir, func(d *dataset.Dataset) (result T, err error) {
		index, err := d.Index()
		if err != nil {
			return result, err
		}
		duplicates = len(index.Duplicates())
		return read(d)
	})
	if duplicates > 0 {
		cli.Warn(c.ErrOrStderr(), dataset.DuplicatesText(duplicates))
	}
	return result, err
}
