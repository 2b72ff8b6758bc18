// Package dataset reads and writes a result directory, the only record of what a sweep has done.
//
//	points/part-SEQUENCE-ROWS-CHECKSUM.parquet   the rows; a shard's name is all that is needed to check it
//	sweep.json                                   the Manifest
//	water.json                                   the profiles of measured water, if there is any
//	.lock, .lease, .work/                        the running coordinator's lock and scratch space
package dataset

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/shard"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// FormatVersion numbers the directory's layout and the manifest's keys.
//
// Format 2 has the `warning` column and [Column.Added], and its shards may have a [Note].
const FormatVersion = 2

// Manifest is the content of sweep.json.
type Manifest struct {
	FormatVersion  int    `json:"format_version"`
	ID             string `json:"id"` // random; names the sweep on a broker
	ProgramVersion string `json:"program_version"`
	Model          string `json:"model"`
	SolverVersion  int    `json:"solver_version"`
	ModelDigest    string `json:"model_digest,omitempty"` // of a model file and all that it names
	shard.TallyColumns

	Created  time.Time `json:"created"`
	Started  time.Time `json:"started"`           // the latest run that had work to do
	Finished time.Time `json:"finished,omitzero"` // absent until the current design is complete
	Points   int       `json:"points"`            // in the current design, before refinement
	Rows     int       `json:"rows,omitzero"`     // in the directory when it was finished
	// Grown says that the directory had rows before the current design.
	Grown bool `json:"grown,omitzero"`

	// The absolute paths of the sweep file, and of it and all other files that the sweep was read from.
	File   string   `json:"file,omitempty"`
	Inputs []string `json:"inputs,omitempty"`

	Outputs []string        `json:"outputs"`
	Sweep   json.RawMessage `json:"sweep"` // a self-contained sweep file
	Columns Columns         `json:"columns"`
}

func newManifest(s *sweep.Sweep) *Manifest {
	spec := s.Spec()
	m := &Manifest{
		ID: strings.ToLower(rand.Text()), Created: now(),
		Model: spec.Name, SolverVersion: spec.Version, ModelDigest: spec.Digest, Outputs: s.Want.Names(),
	}
	return m.upgraded(s)
}

// upgraded returns a copy in the present format, with the columns and files of a sweep that it accepts.
func (m Manifest) upgraded(s *sweep.Sweep) *Manifest {
	m.FormatVersion, m.TallyColumns, m.Columns = FormatVersion, shard.TallyColumnsOf(s.Layout()), columnsOf(s.Layout())
	if s.File != "" {
		m.File, m.Inputs = absolute(s.File), nil
		for _, path := range s.Inputs {
			m.Inputs = append(m.Inputs, absolute(path))
		}
	}
	return &m
}

func absolute(path string) string {
	if whole, err := filepath.Abs(path); err == nil {
		return whole
	}
	return path
}

// otherSweepFile returns the directory's sweep file, if that is still there and is not this sweep's.
func (m *Manifest) otherSweepFile(s *sweep.Sweep) string {
	theirs, theirErr := os.Stat(m.File)
	ours, ourErr := os.Stat(s.File)
	if theirErr != nil || ourErr != nil || os.SameFile(theirs, ours) {
		return ""
	}
	return m.File
}

// hasDesign reports whether a sweep is the current design, however an earlier release wrote that down.
func (m *Manifest) hasDesign(s *sweep.Sweep) bool {
	var stored bytes.Buffer
	text := s.JSON()
	if json.Compact(&stored, m.Sweep) == nil && bytes.Equal(stored.Bytes(), text) {
		return true
	}
	restored, err := sweep.Restore(ManifestFile, m.Sweep, solvers.Registry{s.Model})
	return err == nil && bytes.Equal(restored.JSON(), text)
}

// Fields returns the columns of the rows.
func (m *Manifest) Fields() []table.Field { return m.Columns.fields() }

// Exists reports whether dir has been made a result directory.
func Exists(dir string) bool { return exists(filepath.Join(dir, ManifestFile)) }

// ReadManifest reads a directory's sweep.json.
func ReadManifest(dir string) (*Manifest, error) {
	path := filepath.Join(dir, ManifestFile)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		return nil, input.Errorf("%s is not a result directory (it has no %s); give the directory that `coordinator run` wrote", dir, ManifestFile)
	}
	if err != nil {
		return nil, err
	}
	var m Manifest
	err = json.Unmarshal(data, &m)
	switch {
	case m.FormatVersion > FormatVersion:
		return nil, input.Place{File: path}.Errorf("has format version %d, and this program reads up to %d; upgrade dielsweep", m.FormatVersion, FormatVersion)
	case err != nil || m.FormatVersion < 1 || len(m.Columns) == 0:
		return nil, input.Place{File: path}.Errorf("is damaged, or is not dielsweep's; if the directory holds results, move this file away and run the sweep again: its rows are kept")
	}
	if m.FormatVersion == 1 {
		m.Regime = schema.DefaultRegime
	}
	return &m, nil
}

// LoadSweep rebuilds the directory's current sweep, with the point identities that its rows have.
func (m *Manifest) LoadSweep(models solvers.Registry) (*sweep.Sweep, error) {
	if model, ok := models.Find(m.Model); ok && model.Spec().Version != m.SolverVersion {
		spec := *model.Spec()
		spec.Version = m.SolverVersion
		models = solvers.Registry{versionedModel{model, &spec}}
	}
	s, err := sweep.Restore(ManifestFile, m.Sweep, models)
	if err != nil {
		return nil, fmt.Errorf("this program cannot rebuild the sweep that dielsweep %s stored: %w", m.ProgramVersion, err)
	}
	return s, nil
}

// versionedModel is a model under an earlier solver version. It serves to find rows, not to solve.
type versionedModel struct {
	solvers.Model
	spec *schema.Spec
}

func (v versionedModel) Spec() *schema.Spec { return v.spec }

// Accepts returns an error that says what to do unless the sweep's rows can join those in dir.
func (m *Manifest) Accepts(s *sweep.Sweep, dir string) error {
	const fresh = "give --out a new directory"
	spec := s.Spec()
	if other := m.otherSweepFile(s); other != "" {
		dir = fmt.Sprintf("%s, which is of a different sweep file (%s),", dir, other)
	}
	switch {
	case m.Model != spec.Name:
		return input.Errorf("%s holds results of model %s, and this sweep is of model %s; %s", dir, m.Model, spec.Name, fresh)
	case m.ModelDigest != spec.Digest:
		return input.Errorf("%s was computed before model %s was edited (its model file, script or files), so its rows are stale; %s, or delete this one to start afresh",
			dir, m.Model, fresh)
	case m.SolverVersion != spec.Version:
		return input.Errorf("%s was computed by solver version %d of %s, and this program has version %d, whose results may differ.%s\nIts rows can still be read and exported. To solve the sweep anew, %s; to add to the old rows, go on with dielsweep %s",
			dir, m.SolverVersion, m.Model, spec.Version, changesSince(spec, m.SolverVersion), fresh, m.ProgramVersion)
	case !slices.Equal(m.Outputs, s.Want.Names()):
		return input.Errorf("%s holds outputs [%s], and this sweep asks for [%s]; write `outputs: [%[2]s]`, or %[4]s",
			dir, strings.Join(m.Outputs, ", "), strings.Join(s.Want.Names(), ", "), fresh)
	case !columnsOf(s.Layout()).extends(m.Columns):
		return input.Errorf("%s has other columns than this sweep would write; use the same `labels` as before (see its %s) and a release no older than %s, or %s",
			dir, ManifestFile, m.ProgramVersion, fresh)
	}
	return nil
}

func changesSince(spec *schema.Spec, version int) string {
	var text strings.Builder
	for _, v := range slices.Sorted(maps.Keys(spec.Changes)) {
		if v > version {
			fmt.Fprintf(&text, "\nVersion %d: %s", v, spec.Changes[v])
		}
	}
	return text.String()
}
