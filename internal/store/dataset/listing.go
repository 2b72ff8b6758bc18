package dataset

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/dielsweep/dielsweep/internal/input"
)

// listShards returns the paths of the shards of dir, and the names of the stray files in points/. If a replacement is
// pending, it lists the new shard in place of the old ones, wherever the new one is at present (see [journal]).
func listShards(dir string) (paths, stray []string, err error) {
	if err := checkLink(filepath.Join(dir, PointsDir)); err != nil {
		return nil, nil, err
	}
	for {
		before, err := readJournal(dir)
		if err != nil {
			return nil, nil, err
		}
		entries, err := os.ReadDir(filepath.Join(dir, PointsDir))
		if err != nil && !isGone(err) {
			return nil, nil, err
		}
		pending, err := readJournal(dir)
		if err != nil {
			return nil, nil, err
		}
		if pending.New != before.New {
			continue // A replacement began or ended while the folder was being listed.
		}
		for _, e := range entries {
			switch name := e.Name(); {
			case strings.HasPrefix(name, "."):
				// Parquet programs skip hidden files, such as those of macOS and NFS, so these are not stray.
			case name == pending.New || slices.Contains(pending.Old, name):
			case e.IsDir():
				stray = append(stray, name+"/")
			case !shardPattern.MatchString(name):
				stray = append(stray, name)
			default:
				paths = append(paths, filepath.Join(dir, PointsDir, name))
			}
		}
		if pending.New != "" {
			paths = append(paths, pending.newPath(dir))
		}
		return paths, stray, nil
	}
}

// checkLink returns an error if path is a broken link. The rows behind such a link are probably on a disk that is not
// mounted, and must not be mistaken for rows that are gone.
func checkLink(path string) error {
	if err := input.BrokenLink(path); err != nil {
		return fmt.Errorf("cannot read %s: %w", path, err)
	}
	return nil
}

// StrayText returns a warning for the user that names the stray files.
func (d *Dataset) StrayText() string {
	const shown = 5
	return fmt.Sprintf("%s has stray files, which dielsweep ignores and other readers may trip over: %s",
		filepath.Join(d.Dir, PointsDir), input.ListFirst(d.Stray, shown))
}

// HasStray reports whether points/ has stray files, which a program that reads the whole folder would take for shards.
func HasStray(dir string) bool {
	_, stray, _ := listShards(dir) // If the folder cannot be listed, no stray file is known.
	return len(stray) > 0
}

// isGone reports whether err says that a file no longer exists. NFS reports a stale handle for a file that another
// machine has removed.
func isGone(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ESTALE)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
