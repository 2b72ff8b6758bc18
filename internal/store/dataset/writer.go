package dataset

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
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

// Writer holds a result directory's lock and is the only thing that changes its rows.
// Check and Commit may be called from many goroutines, also while Compact runs.
type Writer struct {
	// Crashes counts the coordinators in a row that ended here without closing the directory.
	Crashes int
	// Warnings are those of [Reconcile].
	Warnings []string

	dir      string
	sweep    *sweep.Sweep
	notice   func(text string)
	lock     lock
	manifest *Manifest

	mu       sync.Mutex
	shards   []Shard
	snapshot *Dataset // of shards, with its index, until they change
	sequence int
}

// Lock opens dir for a sweep, creating it if need be, and completes whatever a crash interrupted.
// It tells notice what the user should know.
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

// checkUsableDir keeps a sweep out of a place where its files could be mixed up with a user's.
func checkUsableDir(dir string) error {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return input.Errorf("%s is a file; give --out a directory", dir)
	}
	for path := filepath.Clean(dir); path != filepath.Dir(path) && !exists(path); path = filepath.Dir(path) {
		if target, err := os.Readlink(path); err == nil {
			return input.Errorf("%s is a link to %s, which is not there; create or mount that, or give --out another directory", path, target)
		}
	}
	if exists(filepath.Join(dir, lockFile)) || Exists(dir) {
		return nil
	}
	for _, name := range []string{PointsDir, BoundariesFile, DamagedDir, workDir, ReportFile, FiguresDir} {
		if exists(filepath.Join(dir, name)) {
			return input.Errorf("%s already has a %s that dielsweep did not write; give --out a new directory", dir, name)
		}
	}
	return nil
}

func (w *Writer) open() (err error) {
	if w.Warnings, err = Reconcile(w.dir, w.sweep); err != nil {
		return err
	}
	w.manifest = newManifest(w.sweep)
	if Exists(w.dir) {
		if w.manifest, err = ReadManifest(w.dir); err != nil {
			return err
		}
		if w.manifest.ModelDigest != w.sweep.Spec().Digest && w.hasNoRows() { // as when a script did not load
			w.manifest = newManifest(w.sweep)
		}
		if err := w.manifest.Accepts(w.sweep, w.dir); err != nil {
			return err
		}
	}
	if err := w.recoverFromCrash(); err != nil {
		return w.WriteError(err)
	}
	// Shards that were copied in may be of a later format than the manifest.
	d, err := load(w.dir, w.manifest.upgraded(w.sweep))
	if err != nil {
		return err
	}
	if err := d.rejectForeign(w.sweep); err != nil {
		return err
	}
	if !Exists(w.dir) && len(d.Damaged) > 0 && len(d.Shards) == 0 {
		return input.Errorf("%s has no %s, and its rows are not this sweep's; run the sweep that made it, or give --out a new directory", w.dir, ManifestFile)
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
	case slices.ContainsFunc(w.shards, func(s Shard) bool { return s.columnCount != len(w.manifest.Columns) }):
		return w.Start()
	}
	return nil
}

func (w *Writer) hasNoRows() bool {
	if finishReplacement(w.dir) != nil {
		return false
	}
	shards, err := os.ReadDir(filepath.Join(w.dir, PointsDir))
	return err == nil && len(shards) == 0
}

func (w *Writer) quarantine(damaged []Damage) error {
	for _, damage := range damaged {
		moved := filepath.Join(w.dir, DamagedDir, filepath.Base(damage.Path))
		if err := errors.Join(os.MkdirAll(filepath.Dir(moved), 0o777), os.Rename(damage.Path, moved)); err != nil {
			return err
		}
		if damage.foreign {
			w.notice(fmt.Sprintf("a shard that does not belong here was moved, whole, to %s: %s", moved, damage.Reason))
		} else {
			w.notice(fmt.Sprintf("a damaged file was moved to %s (%s); its points will be computed again", moved, damage.Reason))
		}
	}
	return nil
}

// changeDesign makes the sweep the directory's current design.
func (w *Writer) changeDesign() error {
	m := w.manifest
	if other := m.otherSweepFile(w.sweep); other != "" && len(w.shards) > 0 {
		w.notice(fmt.Sprintf("%s holds the results of a different sweep file, %s. Its rows are kept, and this sweep's join them; to keep the two apart, give --out another directory", w.dir, other))
	}
	if err := removeDerived(w.dir); err != nil {
		return w.WriteError(err)
	}
	m.Sweep, m.Points, m.Grown = w.sweep.JSON(), w.sweep.Len(), len(w.shards) > 0
	return w.Start()
}

// removeDerived deletes what was made of the rows of an earlier design, and no file of the user's.
func removeDerived(dir string) error {
	derived := []string{BoundariesFile, "sensitivity-*.json"}
	if page, err := os.ReadFile(filepath.Join(dir, ReportFile)); err == nil {
		derived = append(derived, ReportFile)
		figures, _ := fs.Glob(os.DirFS(dir), FiguresDir+"/*") // the pattern is well formed
		for _, figure := range figures {
			if bytes.Contains(page, []byte(`"`+figure+`"`)) {
				derived = append(derived, figure)
			}
		}
	}
	for _, pattern := range derived {
		names, _ := fs.Glob(os.DirFS(dir), pattern) // as above
		for _, name := range names {
			if err := os.Remove(filepath.Join(dir, name)); err != nil && !isGone(err) {
				return err
			}
		}
	}
	return nil
}

func now() time.Time { return time.Now().UTC().Truncate(time.Second) }

// recoverFromCrash finishes a pending replacement and starts the scratch space afresh, but for a count of
// the runs that never removed it.
func (w *Writer) recoverFromCrash() error {
	if err := os.MkdirAll(filepath.Join(w.dir, PointsDir), 0o777); err != nil {
		return err
	}
	if err := finishReplacement(w.dir); err != nil && !isInUse(err) {
		return err
	}
	counter := filepath.Join(w.Scratch(), "runs")
	if text, err := os.ReadFile(counter); err == nil {
		w.Crashes, _ = strconv.Atoi(string(text)) // a torn count starts again from 0
	}
	w.clearScratch()
	if err := os.MkdirAll(w.Scratch(), 0o777); err != nil {
		return err
	}
	return os.WriteFile(counter, []byte(strconv.Itoa(w.Crashes+1)), 0o666)
}

// Scratch returns a directory that lasts until Close.
func (w *Writer) Scratch() string { return filepath.Join(w.dir, workDir) }

// clearScratch may leave a file that a reader has open, on NFS or Windows. The next run removes it.
func (w *Writer) clearScratch() { _ = os.RemoveAll(w.Scratch()) }

// Close removes the scratch space and releases the lock.
func (w *Writer) Close() error {
	var err error
	if w.lock.check() == nil {
		if err = finishReplacement(w.dir); err == nil {
			w.clearScratch()
		}
	}
	return errors.Join(err, w.lock.release())
}

// WriteError explains a failure to write to the directory.
func (w *Writer) WriteError(err error) error {
	switch {
	case err == nil:
		return nil
	case IsDamage(err):
		return fmt.Errorf("%w; run the same command again to compute its points anew", err)
	case isInUse(err):
		return fmt.Errorf("cannot replace a shard: %w; close any program that has it open, then run the same command again", err)
	}
	return fmt.Errorf("cannot write to the result directory %s: %w; %s, then run the same command again: finished points are kept", w.dir, err, durable.Remedy(err))
}

// Dataset returns the rows committed so far. It is valid until the next Compact, Drop or Migrate.
func (w *Writer) Dataset() *Dataset {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.snapshot == nil || w.snapshot.Manifest != w.manifest {
		w.snapshot = &Dataset{Dir: w.dir, Manifest: w.manifest, Shards: slices.Clone(w.shards)}
	}
	return w.snapshot
}

// Start records that the directory has work to do, and brings its manifest to the present format.
// Call [Writer.Migrate] next.
func (w *Writer) Start() error {
	m := w.manifest.upgraded(w.sweep)
	m.ProgramVersion, m.Started = version.String(), now()
	m.Finished, m.Rows = time.Time{}, 0
	w.manifest = m
	return w.saveManifest()
}

// CountPoints records how many distinct points the design has, for the next Start or Finish.
func (w *Writer) CountPoints(n int) { w.manifest.Points = n }

// Finish records that the design is complete, unless that is on record.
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

// WriteFile replaces a file at the top of the directory, unless it already holds data.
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
