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

// resultDirOf returns the result directory that a path stands for: the path itself if it is a directory,
// or its folder if it is a manifest. A user's own sweep file may be called sweep.json too, so a manifest
// is recognised by its content.
func resultDirOf(path string) (dir string, ok bool) {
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

// standardInput is the name that stands for standard input in place of a sweep file.
const standardInput = "-"

// loadSweep reads a sweep file, standard input, or the sweep of a result directory. A directory may be
// someone else's, so its sweep is read by [sweep.Restore], which opens no other file and runs nothing.
func loadSweep(path string, models solvers.Registry) (*sweep.Sweep, error) {
	if path == standardInput {
		return sweep.Read(os.Stdin, models)
	}
	dir, isStored := resultDirOf(path)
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

// readAndWarn is [dataset.Read], and also warns of duplicate rows. It is for the analyses that use one
// row for each point, and so would pass over the duplicates in silence.
func readAndWarn[T any](c *cobra.Command, dir string, read func(*dataset.Dataset) (T, error)) (T, error) {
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
