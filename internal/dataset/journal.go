package dataset

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/dielsweep/dielsweep/internal/durable"
)

// journal is a replacement of some shards by one, which takes several steps:
//
//  1. The new shard is written to the scratch directory.
//  2. The journal is written. From here on the replacement counts as made.
//  3. The old shards are deleted.
//  4. The new shard is moved into points/.
//  5. The journal is deleted.
//
// A crash before step 2 changes nothing, and after it the next writer repeats steps 3 to 5.
// Deleting comes before moving so that another program never finds a row twice.
type journal struct {
	New string   `json:"new"` // empty if no rows remain
	Old []string `json:"old"`
}

func journalPath(dir string) string { return filepath.Join(dir, workDir, "replace.json") }

// readJournal returns the zero journal if no replacement is pending.
func readJournal(dir string) (journal, error) {
	var j journal
	data, err := os.ReadFile(journalPath(dir))
	if errors.Is(err, fs.ErrNotExist) {
		return j, nil
	}
	if err != nil {
		return j, err
	}
	notShard := func(name string) bool { return name != "" && !shardPattern.MatchString(name) }
	if json.Unmarshal(data, &j) != nil || notShard(j.New) || slices.ContainsFunc(j.Old, notShard) {
		return j, fmt.Errorf("%s is damaged; delete it and run the sweep again", journalPath(dir))
	}
	return j, nil
}

// newPath returns where the new shard is now.
func (j journal) newPath(dir string) string {
	waiting := filepath.Join(dir, workDir, j.New)
	if _, err := os.Stat(waiting); err == nil {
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

// finishReplacement takes steps 3 to 5, if a replacement is pending.
func finishReplacement(dir string) error {
	j, err := readJournal(dir)
	if err != nil || j.Old == nil {
		return err
	}
	points := filepath.Join(dir, PointsDir)
	for _, name := range j.Old {
		if err := os.Remove(filepath.Join(points, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	if j.New != "" {
		// If the new shard has been lost, its points are missing and will be computed again.
		if err := os.Rename(j.newPath(dir), filepath.Join(points, j.New)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	if err := durable.SyncDir(points); err != nil {
		return err
	}
	return os.Remove(journalPath(dir))
}
