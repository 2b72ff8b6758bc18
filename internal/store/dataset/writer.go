package dataset

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/durable"
	"github.com/dielsweep/dielsweep/internal/version"
)

// Writer holds the lock of a result directory, and is the only thing that changes its rows. Check, CheckFile and Commit
// may be called from many goroutines, also while Compact runs.
type Writer struct {
	// Crashes is the number of consecutive runs before this one that ended without calling Close.
	Crashes int
	// Warnings is what [Reconcile] returned.
	Warnings []string

	dir      string
	sweep    *sweep.Sweep
	notice   func(text string)
	lock     lock
	manifest *Manifest

	mu       sync.Mutex // guards the fields below
	shards   []Shard
	snapshot *Dataset // what Dataset last returned, kept for its index until the shards change
	sequence int      // the highest number in the name of any shard
}

// Lock opens dir for running a sweep, and creates it if need be. It calls [Reconcile] on the sweep, completes whatever
// a crash interrupted, moves damaged and foreign shards to damaged/, and makes the sweep the current design. The Writer
// calls notice with any message for the user.
func Lock(dir string, s *sweep.Sweep, notice func(text string)) (*Writer, error) {
	if err := checkUsableDir(dir); err != nil {
		return nil, err
	}
	w := &Writer{dir: dir, sweep: s, notice: notice}
	err := os.MkdirAll(dir, 0o777)
	if err == nil {
		w.lock, err = acquireLock(dir, notice)
	}
	if _, locked := errors.AsType[lockedError](err); locked {
		return nil, err
	}
	if err != nil {
		return nil, w.WriteError(err)
	}
	if err := w.open(); err != nil {
		return nil, errors.Join(err, w.lock.release())
	}
	return w, nil
}

// checkUsableDir returns an input error if dir cannot be a result directory. That is so if it is a file, if it lies
// behind a broken link, or if it has files of the user's under names that dielsweep would overwrite.
func checkUsableDir(dir string) error {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return input.Errorf("%s is a file; give --out a directory", dir)
	}
	for path := filepath.Clean(dir); path != filepath.Dir(path) && !exists(path); path = filepath.Dir(path) {
		if target, err := os.Readlink(path); err == nil {
			return input.Errorf("%s is a link to %s, which is not there; "+
				"create or mount that, or give --out another directory", path, target)
		}
	}
	if exists(filepath.Join(dir, lockFile)) || Exists(dir) {
		return nil
	}
	for _, name := range []string{PointsDir, BoundariesFile, DamagedDir, workDir, ReportFile, FiguresDir} {
		if exists(filepath.Join(dir, name)) {
			return input.Errorf("%s already has a %s that dielsweep did not write; give --out a new directory",
				dir, name)
		}
	}
	return nil
}

// open does the work of [Lock] once the lock is held.
func (w *Writer) open() (err error) {
	if w.Warnings, err = Reconcile(w.dir, w.sweep); err != nil {
		return err
	}
	w.manifest = newManifest(w.sweep)
	if Exists(w.dir) {
		if w.manifest, err = ReadManifest(w.dir); err != nil {
			return err
		}
		// A model file may be edited freely until it has produced a result, for example to mend a script that did not
		// load or that failed at every point.
		if w.manifest.ModelDigest != w.sweep.Spec().Digest && w.removeIfAllFailed() {
			w.manifest = newManifest(w.sweep)
		}
		if err := w.manifest.Accepts(w.sweep, w.dir); err != nil {
			return err
		}
	}
	if err := w.recoverFromCrash(); err != nil {
		return w.WriteError(err)
	}
	// Check against the upgraded manifest, because shards that were copied in may have columns that the stored one
	// lacks.
	d, err := load(w.dir, w.manifest.upgraded(w.sweep))
	if err != nil {
		return err
	}
	if err := d.rejectForeign(w.sweep); err != nil {
		return err
	}
	if !Exists(w.dir) && len(d.Damaged) > 0 && len(d.Shards) == 0 {
		return input.Errorf("%s has no %s, and its rows are not this sweep's; "+
			"run the sweep that made it, or give --out a new directory", w.dir, ManifestFile)
	}
	w.shards = d.Shards
	for _, s := range d.Shards {
		w.sequence = max(w.sequence, s.sequence)
	}
	if err := w.quarantine(d.Damaged); err != nil {
		return w.WriteError(err)
	}
	if len(d.Stray) > 0 {
		w.notice(d.StrayText())
	}
	if err := w.saveCasts(); err != nil {
		return err
	}
	switch {
	case !w.manifest.hasDesign(w.sweep):
		return w.changeDesign()
	case len(w.shardsToMigrate()) > 0:
		// Some shards have other columns than the stored manifest, so it must be upgraded before they are migrated.
		return w.Start()
	}
	return nil
}

// quarantine moves damaged and foreign shards to damaged/, and tells the user.
func (w *Writer) quarantine(damaged []Damage) error {
	for _, damage := range damaged {
		moved := filepath.Join(w.dir, DamagedDir, filepath.Base(damage.Path))
		if err := errors.Join(os.MkdirAll(filepath.Dir(moved), 0o777), os.Rename(damage.Path, moved)); err != nil {
			return err
		}
		if damage.foreign {
			w.notice(fmt.Sprintf("a shard that does not belong here was moved, whole, to %s: %s", moved, damage.Reason))
		} else {
			w.notice(fmt.Sprintf("a damaged file was moved to %s (%s); its points will be computed again",
				moved, damage.Reason))
		}
	}
	return nil
}

// changeDesign makes the sweep the directory's current design.
func (w *Writer) changeDesign() error {
	m := w.manifest
	if other := m.otherSweepFile(w.sweep); other != "" && len(w.shards) > 0 {
		w.notice(fmt.Sprintf("%s holds the results of a different sweep file, %s. Its rows are kept, "+
			"and this sweep's join them; to keep the two apart, give --out another directory", w.dir, other))
	}
	if err := removeDerived(w.dir); err != nil {
		return w.WriteError(err)
	}
	m.Sweep, m.Points, m.Grown = w.sweep.JSON(), w.sweep.Len(), len(w.shards) > 0
	return w.Start()
}

// recoverFromCrash finishes a pending replacement, empties the scratch directory, and sets w.Crashes. Each run adds one
// to a counter in the scratch directory, and Close removes that directory, so the counter survives only a crash.
func (w *Writer) recoverFromCrash() error {
	if err := os.MkdirAll(filepath.Join(w.dir, PointsDir), 0o777); err != nil {
		return err
	}
	if err := finishReplacement(w.dir); err != nil && !isInUse(err) {
		return err
	}
	counter := filepath.Join(w.Scratch(), "runs")
	if text, err := os.ReadFile(counter); err == nil {
		w.Crashes, _ = strconv.Atoi(string(text)) // A count that was only partly written starts again from 0.
	}
	w.clearScratch()
	if err := os.MkdirAll(w.Scratch(), 0o777); err != nil {
		return err
	}
	return os.WriteFile(counter, []byte(strconv.Itoa(w.Crashes+1)), 0o666)
}

// Scratch returns a directory for temporary files, on the same file system as the shards. Close removes it.
func (w *Writer) Scratch() string { return filepath.Join(w.dir, workDir) }

// clearScratch removes the scratch directory. On NFS and Windows it cannot remove a file that a reader has open. The
// error is ignored, because the next run removes that file.
func (w *Writer) clearScratch() { _ = os.RemoveAll(w.Scratch()) }

// Close removes the scratch directory and releases the lock. It leaves the scratch directory if that may still be
// needed: when the lock has been lost, or a replacement cannot be finished.
func (w *Writer) Close() error {
	var err error
	if w.lock.check() == nil {
		if err = finishReplacement(w.dir); err == nil {
			w.clearScratch()
		}
	}
	return errors.Join(err, w.lock.release())
}

// WriteError adds advice for the user to a failure to change the directory. It returns nil if err is nil.
func (w *Writer) WriteError(err error) error {
	switch {
	case err == nil:
		return nil
	case IsDamage(err):
		return fmt.Errorf("%w; run the same command again to compute its points anew", err)
	case isInUse(err):
		return fmt.Errorf("cannot replace a shard: %w; close any program that has it open, "+
			"then run the same command again", err)
	}
	return fmt.Errorf("cannot write to the result directory %s: %w; "+
		"%s, then run the same command again: finished points are kept", w.dir, err, durable.Remedy(err))
}

// Dataset returns a snapshot of the rows committed so far. It stays readable until the next Compact, Drop or Migrate,
// which delete files.
func (w *Writer) Dataset() *Dataset {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.snapshot == nil || w.snapshot.Manifest != w.manifest {
		w.snapshot = &Dataset{Dir: w.dir, Manifest: w.manifest, Shards: slices.Clone(w.shards)}
	}
	return w.snapshot
}

// Start records in the manifest that the design is unfinished, and upgrades the manifest to the present format. Call
// [Writer.Migrate] next, to upgrade the shards.
func (w *Writer) Start() error {
	m := w.manifest.upgraded(w.sweep)
	m.ProgramVersion, m.Started = version.String(), now()
	m.Finished, m.Rows = time.Time{}, 0
	w.manifest = m
	return w.saveManifest()
}

// CountPoints sets the number of distinct points in the design. The next Start or Finish saves it.
func (w *Writer) CountPoints(n int) { w.manifest.Points = n }

// Finish records in the manifest that the design is complete. If that is already recorded with the same number of rows,
// it writes nothing, so that running a finished sweep again does not change the directory.
func (w *Writer) Finish() error {
	m, rows := w.manifest, w.Dataset().Rows()
	if !m.Finished.IsZero() && m.Rows == rows {
		return nil
	}
	m.Finished, m.Rows = now(), rows
	return w.saveManifest()
}

func (w *Writer) saveManifest() error {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(w.manifest); err != nil {
		return err
	}
	return w.WriteFile(ManifestFile, text.Bytes())
}

// WriteFile replaces the named file at the top of the directory with data. It does nothing if the content is the same.
func (w *Writer) WriteFile(name string, data []byte) error {
	path := filepath.Join(w.dir, name)
	if old, err := os.ReadFile(path); err == nil && bytes.Equal(old, data) {
		return nil
	}
	if err := w.lock.check(); err != nil {
		return err
	}
	return w.WriteError(durable.Write(w.Scratch(), path, durable.Bytes(data)))
}
