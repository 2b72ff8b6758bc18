package dataset

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/gofrs/flock"

	"github.com/dielsweep/dielsweep/internal/durable"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/sweep"
	"github.com/dielsweep/dielsweep/internal/version"
)

// Writer holds a result directory's lock and is the only thing that changes its rows.
// Commit may be called from many goroutines, also while one other method runs.
type Writer struct {
	// SetAside lists the damaged files that were moved out of points/.
	SetAside []Damage
	// Crashes counts the coordinators in a row that ended here without closing the directory.
	Crashes int

	dir      string
	lock     *flock.Flock
	manifest *Manifest

	mu       sync.Mutex
	shards   []Shard
	sequence int
}

// Lock opens dir for a sweep, creating it if need be, and completes whatever a crash interrupted.
func Lock(dir string, s *sweep.Sweep) (*Writer, error) {
	if err := checkAdoptable(dir); err != nil {
		return nil, err
	}
	w := &Writer{dir: dir, lock: flock.New(filepath.Join(dir, lockFile), flock.SetPermissions(0o666))}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, w.writeError(err)
	}
	// A few tries, since Running holds the lock for an instant.
	ctx, cancel := context.WithTimeout(context.Background(), 300*time.Millisecond)
	defer cancel()
	locked, err := w.lock.TryLockContext(ctx, 20*time.Millisecond)
	if err != nil && !errors.Is(err, context.DeadlineExceeded) {
		return nil, w.writeError(err)
	}
	if !locked {
		return nil, fmt.Errorf("another coordinator is running in %s and holds its lock; wait for it, stop it, or give --out another directory", dir)
	}
	if err := w.open(s); err != nil {
		return nil, errors.Join(err, w.lock.Unlock())
	}
	return w, nil
}

// Running reports whether a coordinator holds the directory's lock.
func Running(dir string) bool {
	lock := flock.New(filepath.Join(dir, lockFile), flock.SetFlag(os.O_RDONLY))
	defer lock.Close() //nolint:errcheck // closing only gives up the shared lock
	free, err := lock.TryRLock()
	return err == nil && !free
}

// checkAdoptable keeps a sweep out of a place where its files could be mixed up with a user's.
func checkAdoptable(dir string) error {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return input.Errorf("%s is a file; give --out a directory", dir)
	}
	if _, err := os.Stat(filepath.Join(dir, lockFile)); err == nil || Exists(dir) {
		return nil
	}
	for _, name := range []string{PointsDir, BoundariesFile, DamagedDir, workDir, "report.html", "figures"} {
		if _, err := os.Stat(filepath.Join(dir, name)); err == nil {
			return input.Errorf("%s already has a %s that dielsweep did not write; give --out a new directory", dir, name)
		}
	}
	return nil
}

func (w *Writer) open(s *sweep.Sweep) (err error) {
	if w.manifest, err = w.manifestFor(s); err != nil {
		return err
	}
	if err := w.recover(); err != nil {
		return w.writeError(err)
	}
	d, err := load(w.dir, w.manifest)
	if err != nil {
		return err
	}
	if !Exists(w.dir) && len(d.Damaged) > 0 && len(d.Shards) == 0 {
		return input.Errorf("%s has no %s, and its rows are not this sweep's; run the sweep that made it, or give --out a new directory", w.dir, ManifestFile)
	}
	w.shards = d.Shards
	for _, shard := range d.Shards {
		w.sequence = max(w.sequence, shard.sequence)
	}
	for _, damage := range d.Damaged {
		aside := filepath.Join(w.dir, DamagedDir, filepath.Base(damage.Path))
		if err := errors.Join(os.MkdirAll(filepath.Dir(aside), 0o777), os.Rename(damage.Path, aside)); err != nil {
			return w.writeError(err)
		}
		w.SetAside = append(w.SetAside, Damage{aside, damage.Reason})
	}
	if described := s.JSON(); !sameJSON(w.manifest.Sweep, described) {
		w.manifest.Sweep, w.manifest.Points, w.manifest.Grown = described, s.Len(), len(d.Shards) > 0
		if err := os.Remove(filepath.Join(w.dir, BoundariesFile)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return w.writeError(err)
		}
		return w.Start()
	}
	return nil
}

func (w *Writer) manifestFor(s *sweep.Sweep) (*Manifest, error) {
	if Exists(w.dir) {
		m, err := readManifest(w.dir)
		if err != nil {
			return nil, err
		}
		return m, m.Accepts(s, w.dir)
	}
	spec := s.Spec()
	return &Manifest{
		FormatVersion: FormatVersion, ID: strings.ToLower(rand.Text()), Created: now(),
		Model: spec.Name, SolverVersion: spec.Version, Certificate: spec.Certificate,
		Outputs: s.Want.Names(), Columns: columnsOf(s.Layout().Fields()),
	}, nil
}

func sameJSON(stored, compact []byte) bool {
	var b bytes.Buffer
	return json.Compact(&b, stored) == nil && bytes.Equal(b.Bytes(), compact)
}

func now() time.Time { return time.Now().UTC().Truncate(time.Second) }

// recover finishes a pending replacement and starts the scratch space afresh, but for a count of
// the runs that never removed it.
func (w *Writer) recover() error {
	if err := os.MkdirAll(filepath.Join(w.dir, PointsDir), 0o777); err != nil {
		return err
	}
	if err := finishReplacement(w.dir); err != nil {
		return err
	}
	counter := filepath.Join(w.Scratch(), "runs")
	if text, err := os.ReadFile(counter); err == nil {
		w.Crashes, _ = strconv.Atoi(string(text)) // a torn count starts again from 0
	}
	if err := errors.Join(os.RemoveAll(w.Scratch()), os.Mkdir(w.Scratch(), 0o777)); err != nil {
		return err
	}
	return os.WriteFile(counter, []byte(strconv.Itoa(w.Crashes+1)), 0o666)
}

// Scratch returns a directory that lasts until Close.
func (w *Writer) Scratch() string { return filepath.Join(w.dir, workDir) }

// Close removes the scratch space and releases the lock.
func (w *Writer) Close() error {
	err := finishReplacement(w.dir)
	if err == nil {
		err = os.RemoveAll(w.Scratch())
	}
	return errors.Join(err, w.lock.Unlock())
}

func (w *Writer) writeError(err error) error {
	if err == nil {
		return nil
	}
	if _, damaged := errors.AsType[damageError](err); damaged {
		return fmt.Errorf("%w; run the same command again to compute its points anew", err)
	}
	return fmt.Errorf("cannot write to the result directory %s: %w; free some space or fix its permissions, then run the same command again: finished points are kept", w.dir, err)
}

// Dataset returns the rows committed so far. It is valid until the next Compact or Drop.
func (w *Writer) Dataset() *Dataset {
	w.mu.Lock()
	defer w.mu.Unlock()
	return &Dataset{Dir: w.dir, Manifest: w.manifest, Shards: slices.Clone(w.shards)}
}

// Start records that the directory has work to do.
func (w *Writer) Start() error {
	m := w.manifest
	m.ProgramVersion, m.Started, m.Finished, m.Rows = version.String(), now(), time.Time{}, 0
	return w.saveManifest()
}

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
	return w.writeError(durable.Write(w.Scratch(), path, durable.Bytes(data)))
}

func (w *Writer) nextName(rows int, checksum string) (name string, sequence int) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.sequence++
	return shardName(w.sequence, rows, checksum), w.sequence
}

// Commit adds a verified shard. Once it returns, the rows survive a loss of power.
func (w *Writer) Commit(data []byte, rows int, checksum string) error {
	name, sequence := w.nextName(rows, checksum)
	s := Shard{Path: filepath.Join(w.dir, PointsDir, name), Rows: rows, Size: int64(len(data)), sequence: sequence}
	if err := durable.Write(w.Scratch(), s.Path, durable.Bytes(data)); err != nil {
		return w.writeError(err)
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.shards = append(w.shards, s)
	return nil
}
