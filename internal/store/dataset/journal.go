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

// journal is a replacement of some shards by one, which takes several steps:
//
//  1. The new shard is written to the scratch directory.
//  2. The journal is written. From here on the replacement counts as made.
//  3. The old shards are moved to the scratch directory.
//  4. The new shard is moved into points/.
//  5. The journal is deleted, and then the old shards.
//
// A crash before step 2 changes nothing, and after it the next writer repeats steps 3 to 5.
// The old go before the new comes, so that another program never finds a row twice. If one will
// not go, as on Windows while a reader has it open, the others are moved back.
type journal struct {
	New string   `json:"new"` // empty if no rows remain
	Old []string `json:"old"`
}

func journalPath(dir string) string { return filepath.Join(dir, workDir, "replace.json") }

// readJournal returns the zero journal if no replacement is pending.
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
		return journal{}, nil // a journal that was copied here without its shard must not cost the old ones
	}
	return j, nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// newPath returns where the new shard is now.
func (j journal) newPath(dir string) string {
	if waiting := filepath.Join(dir, workDir, j.New); exists(waiting) {
		return waiting
	}
	return filepath.Join(dir, PointsDir, j.New)
}

func (j journal) write(dir string) error {
	data, err := json.Marshal(j)
	if err != nil {
		return err
	}
	return durable.WriteFile(journalPath(dir), data)
}

// inUseError says that a replacement was undone, because an old shard could not be moved.
type inUseError struct{ error }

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
		_ = os.Remove(filepath.Join(scratch, name)) // what stays goes with the scratch directory
	}
	return nil
}

// undo puts the old shards back. If one is gone for good, the replacement stays pending.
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
		_ = os.Remove(filepath.Join(scratch, j.New)) // what stays goes with the scratch directory
	}
	return inUseError{cause}
}
