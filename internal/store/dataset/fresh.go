package dataset

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/durable"
	"github.com/dielsweep/dielsweep/schema"
)

// MoveAside renames a result directory to the first free name of the form DIR.old-N, so that s can start again in its
// place, and tells the user. It does nothing if dir is not a result directory.
func MoveAside(dir string, s *sweep.Sweep, notice func(text string)) error {
	if !Exists(dir) {
		return nil
	}
	// If dir is a link, as to a scratch disk, what it leads to is moved. The new rows then go to the same disk.
	from, err := filepath.EvalSymlinks(dir)
	if err != nil {
		return err
	}
	for _, path := range append([]string{"."}, s.Inputs...) {
		if contains(from, path) {
			return input.Errorf("--fresh would move %s away, and %s with it; "+
				"keep your own files outside the result directory, or give --out another", dir, absolute(path))
		}
	}
	// The lock only shows that no coordinator is running there. Windows cannot rename a directory while it is held.
	lock, err := acquireLock(dir, notice)
	if err != nil {
		return err
	}
	if err := lock.release(); err != nil {
		return err
	}
	to := ""
	for n := 1; to == "" || exists(to); n++ {
		to = fmt.Sprintf("%s.old-%d", from, n)
	}
	if err := durable.Rename(from, to); err != nil {
		return fmt.Errorf("cannot move %s aside: %w; give --out a new directory", dir, err)
	}
	notice(fmt.Sprintf("The old results were moved to %s.", to))
	return os.Mkdir(from, 0o777)
}

// contains reports whether path is the directory dir or lies below it, whatever links lead there.
func contains(dir, path string) bool {
	dir, dirErr := filepath.EvalSymlinks(absolute(dir))
	path, pathErr := filepath.EvalSymlinks(absolute(path))
	relative, err := filepath.Rel(dir, path)
	return dirErr == nil && pathErr == nil && err == nil && filepath.IsLocal(relative)
}

// removeIfAllFailed deletes the directory's rows if it is certain that all of them are failed, and reports whether it
// now has none. It first finishes any pending replacement, during which a shard may be in the scratch directory.
func (w *Writer) removeIfAllFailed() bool {
	if finishReplacement(w.dir) != nil {
		return false
	}
	d, err := load(w.dir, w.manifest)
	if err != nil || len(d.Damaged) > 0 || len(d.Stray) > 0 {
		return false
	}
	if tally, err := d.Tally(nil); err != nil || tally.Count(schema.Failed) < d.Rows() {
		return false
	}
	for _, s := range d.Shards {
		if os.Remove(s.Path) != nil {
			return false
		}
	}
	if d.Rows() > 0 {
		w.notice(fmt.Sprintf("%s had only failed rows, from before the model was edited, so it starts again.", w.dir))
	}
	return true
}
