package dataset

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/dielsweep/dielsweep/internal/store/durable"
)

// journal records that some shards are being replaced by one new shard, so that the replacement can be finished after a
// crash. A replacement takes these steps:
//
//  1. The new shard is written to the scratch directory.
//  2. The journal is written. From here on, readers treat the replacement as made.
//  3. The old shards are moved to the scratch directory.
//  4. The new shard is moved into points/.
//  5. The journal is deleted, and then the old shards.
//
// A crash before step 2 changes nothing. After a later crash, the next writer repeats steps 3 to 5. Step 3 comes before
// step 4 so that another program, which knows nothing of the journal, never finds a row twice. If an old shard cannot
// be moved, as on Windows while a reader has it open, the replacement is undone.
type journal struct {
	New string   `json:"new"` // the file name of the new shard, or empty if no rows remain
	Old []string `json:"old"` // the file names of the old shards
}

func journalPath(dir string) string { return filepath.Join(dir, workDir, "replace.json") }

// readJournal returns the pending replacement of dir, or the zero journal if there is none.
func readJournal(dir string) (journal, error) {
	var j journal
	data, err := os.ReadFile(journalPath(dir))
	if isGone(err) {
		return j, nil
	}
	if err != nil {
		return j, err
	}
	notShard := func(name string) bool { return !shardPattern.MatchString(name) }
	if json.Unmarshal(data, &j) != nil || j.New != "" && notShard(j.New) || slices.ContainsFunc(j.Old, notShard) {
		return j, fmt.Errorf("%s is damaged; delete it and run the sweep again", journalPath(dir))
	}
	if j.New != "" && !exists(filepath.Join(dir, workDir, j.New)) && !exists(filepath.Join(dir, PointsDir, j.New)) {
		// The journal was copied here without its new shard. Following it would delete the only copy of the rows.
		return journal{}, nil
	}
	return j, nil
}

// newPath returns the present path of the new shard, which is in the scratch directory until step 4.
func (j journal) newPath(dir string) string {
	if waiting := filepath.Join(dir, workDir, j.New); exists(waiting) {
		return waiting
	}
	return filepath.Join(dir, PointsDir, j.New)
}

// write takes step 2.
func (j journal) write(dir string) error {
	data, err := json.Marshal(j)
	if err != nil {
		return err
	}
	return durable.WriteFile(journalPath(dir), data)
}

// inUseError says that a replacement was undone, because an old shard could not be moved.
type inUseError struct{ error }

func isInUse(err error) bool {
	_, inUse := errors.AsType[inUseError](err)
	return inUse
}

// finishReplacement takes steps 3 to 5, if a replacement is pending.
func finishReplacement(dir string) error {
	j, err := readJournal(dir)
	if err != nil || j.Old == nil {
		return err
	}
	points, scratch := filepath.Join(dir, PointsDir), filepath.Join(dir, workDir)
	for _, name := range j.Old {
		if err := os.Rename(filepath.Join(points, name), filepath.Join(scratch, name)); err != nil && !isGone(err) {
			return j.undo(dir, err)
		}
	}
	if j.New != "" {
		if err := os.Rename(j.newPath(dir), filepath.Join(points, j.New)); err != nil {
			return err
		}
	}
	if err := durable.SyncDir(points); err != nil {
		return err
	}
	if err := os.Remove(journalPath(dir)); err != nil {
		return err
	}
	for _, name := range j.Old {
		_ = os.Remove(filepath.Join(scratch, name)) // A file that stays is removed with the scratch directory.
	}
	return nil
}

// undo moves the old shards back, deletes the journal, and returns cause as an [inUseError]. If an old shard cannot be
// moved back, the replacement stays pending, because the new shard may have the only copy of its rows.
func (j journal) undo(dir string, cause error) error {
	points, scratch := filepath.Join(dir, PointsDir), filepath.Join(dir, workDir)
	for _, name := range j.Old {
		if place := filepath.Join(points, name); !exists(place) {
			if err := os.Rename(filepath.Join(scratch, name), place); err != nil {
				return errors.Join(cause, err)
			}
		}
	}
	if err := durable.SyncDir(points); err != nil {
		return err
	}
	if err := os.Remove(journalPath(dir)); err != nil {
		return err
	}
	if j.New != "" {
		_ = os.Remove(filepath.Join(scratch, j.New)) // A file that stays is removed with the scratch directory.
	}
	return inUseError{cause}
}
