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

// FormatVersion is the version of the directory's layout and of the manifest's keys.
//
// Format 2 added the warning column, [Column.Added], and the optional [shard.Metadata] in each shard's footer.
const FormatVersion = 2

// Manifest is the content of sweep.json. It records what all rows of the directory have in common, and the current
// design. docs/results.md describes the keys to users.
type Manifest struct {
	FormatVersion  int    `json:"format_version"`
	ID             string `json:"id"` // random; the sweep ID on the broker is derived from it
	ProgramVersion string `json:"program_version"`
	Model          string `json:"model"`
	SolverVersion  int    `json:"solver_version"`
	ModelDigest    string `json:"model_digest,omitempty"` // the hash of a model file and the files that it names
	shard.TallyColumns

	Created  time.Time `json:"created"`
	Started  time.Time `json:"started"`           // the start of the latest run that had work to do
	Finished time.Time `json:"finished,omitzero"` // absent until the current design is complete
	Points   int       `json:"points"`            // the points of the current design, without refinement
	Rows     int       `json:"rows,omitzero"`     // the rows of the directory when it was finished
	// Grown says that the directory had rows before the current design.
	Grown bool `json:"grown,omitzero"`

	// File is the absolute path of the sweep file. Inputs has that path, and those of all other files that the sweep
	// was read from.
	File   string   `json:"file,omitempty"`
	Inputs []string `json:"inputs,omitempty"`

	Outputs []string        `json:"outputs"` // the names of the groups of outputs that are stored
	Sweep   json.RawMessage `json:"sweep"`   // the current design, as a self-contained sweep file
	Columns Columns         `json:"columns"`
}

// newManifest returns the manifest of a new directory for s. It has no design until [Writer.changeDesign] sets one.
func newManifest(s *sweep.Sweep) *Manifest {
	spec := s.Spec()
	m := &Manifest{
		ID: strings.ToLower(rand.Text()), Created: now(),
		Model: spec.Name, SolverVersion: spec.Version, ModelDigest: spec.Digest, Outputs: s.Want.Names(),
	}
	return m.upgraded(s)
}

// upgraded returns a copy of m in the present format, with the columns and input files of s. The caller must have
// checked that m accepts s.
func (m Manifest) upgraded(s *sweep.Sweep) *Manifest {
	m.FormatVersion = FormatVersion
	m.TallyColumns, m.Columns = shard.TallyColumnsOf(s.Layout()), columnsOf(s.Layout())
	if s.File != "" {
		m.File, m.Inputs = absolute(s.File), nil
		for _, path := range s.Inputs {
			m.Inputs = append(m.Inputs, absolute(path))
		}
	}
	return &m
}

// absolute returns the absolute form of path, or path itself if the working directory is unknown.
func absolute(path string) string {
	if whole, err := filepath.Abs(path); err == nil {
		return whole
	}
	return path
}

// otherSweepFile returns the path of the sweep file that the directory was last run with, if that file still exists and
// is not the file of s. Otherwise it returns the empty string.
func (m *Manifest) otherSweepFile(s *sweep.Sweep) string {
	theirs, theirErr := os.Stat(m.File)
	ours, ourErr := os.Stat(s.File)
	if theirErr != nil || ourErr != nil || os.SameFile(theirs, ours) {
		return ""
	}
	return m.File
}

// hasDesign reports whether s is the directory's current design. An earlier release may have written the same design as
// different JSON, so a stored sweep that differs is restored and written out again before it is compared.
func (m *Manifest) hasDesign(s *sweep.Sweep) bool {
	text := s.JSON()
	if bytes.Equal(m.compactSweep(), text) {
		return true
	}
	restored, err := sweep.Restore(ManifestFile, m.Sweep, solvers.Registry{s.Model})
	return err == nil && bytes.Equal(restored.JSON(), text)
}

// compactSweep returns the stored sweep without the manifest's indentation, which is how [sweep.Sweep.JSON] writes it.
// It returns nil if the manifest has no sweep.
func (m *Manifest) compactSweep() []byte {
	var compact bytes.Buffer
	if json.Compact(&compact, m.Sweep) != nil {
		return nil
	}
	return compact.Bytes()
}

// Fields returns the columns of the rows.
func (m *Manifest) Fields() []table.Field { return m.Columns.fields() }

// Exists reports whether dir is a result directory, that is, whether it has a manifest.
func Exists(dir string) bool { return exists(filepath.Join(dir, ManifestFile)) }

// ReadManifest reads a directory's sweep.json.
func ReadManifest(dir string) (*Manifest, error) {
	path := filepath.Join(dir, ManifestFile)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		return nil, input.Errorf("%s is not a result directory (it has no %s); "+
			"give the directory that `coordinator run` wrote", dir, ManifestFile)
	}
	if err != nil {
		return nil, err
	}
	var m Manifest
	err = json.Unmarshal(data, &m)
	switch {
	case m.FormatVersion > FormatVersion:
		return nil, input.Place{File: path}.Errorf("has format version %d, and this program reads up to %d; "+
			"upgrade dielsweep", m.FormatVersion, FormatVersion)
	case err != nil || m.FormatVersion < 1 || len(m.Columns) == 0:
		return nil, input.Place{File: path}.Errorf("is damaged, or is not dielsweep's; " +
			"if the directory holds results, move this file away and run the sweep again: its rows are kept")
	}
	if m.FormatVersion == 1 {
		// Format 1 did not record the name of this column, which was the same for every model.
		m.Regime = schema.DefaultRegime
	}
	return &m, nil
}

// LoadSweep rebuilds the directory's current sweep. If the model's solver version has changed since, the sweep uses the
// stored version, so that its points have the IDs of the stored rows.
func (m *Manifest) LoadSweep(models solvers.Registry) (*sweep.Sweep, error) {
	if model, ok := models.Find(m.Model); ok && model.Spec().Version != m.SolverVersion {
		spec := *model.Spec()
		spec.Version = m.SolverVersion
		models = solvers.Registry{versionedModel{model, &spec}}
	}
	s, err := sweep.Restore(ManifestFile, m.Sweep, models)
	if err != nil {
		return nil, fmt.Errorf("this program cannot rebuild the sweep that dielsweep %s stored: %w",
			m.ProgramVersion, err)
	}
	return s, nil
}

// Accepts returns nil if the rows of s may be stored with those already in dir. They must have the same model, version,
// outputs and labels. Otherwise the error tells the user what to do.
func (m *Manifest) Accepts(s *sweep.Sweep, dir string) error {
	const useNewDir = "give --out a new directory, or add --fresh to move this one aside"
	spec := s.Spec()
	if other := m.otherSweepFile(s); other != "" {
		dir = fmt.Sprintf("%s, which is of a different sweep file (%s),", dir, other)
	}
	switch {
	case m.Model != spec.Name:
		return input.Errorf("%s holds results of model %s, and this sweep is of model %s; %s",
			dir, m.Model, spec.Name, useNewDir)
	case m.ModelDigest != spec.Digest:
		return input.Errorf("%s was computed before model %s was edited (its equations, or its model file, script or files), "+
			"so its rows are stale; %s",
			dir, m.Model, useNewDir)
	case m.SolverVersion != spec.Version:
		return input.Errorf("%s was computed by solver version %d of %s, and this program has version %d, "+
			"whose results may differ.%s\nIts rows can still be read and exported. To solve the sweep anew, %s; "+
			"to add to the old rows, go on with dielsweep %s",
			dir, m.SolverVersion, m.Model, spec.Version,
			changesSince(spec, m.SolverVersion), useNewDir, m.ProgramVersion)
	case !slices.Equal(m.Outputs, s.Want.Names()):
		return input.Errorf("%s holds outputs [%s], and this sweep asks for [%s]; write `outputs: [%[2]s]`, or %[4]s",
			dir, strings.Join(m.Outputs, ", "), strings.Join(s.Want.Names(), ", "), useNewDir)
	case !columnsOf(s.Layout()).extends(m.Columns):
		return input.Errorf("%s has other columns than this sweep would write; "+
			"use the same `labels` as before (see its %s) and a release no older than %s, or %s",
			dir, ManifestFile, m.ProgramVersion, useNewDir)
	}
	return nil
}

// changesSince describes what each solver version after the given one changed, with a line break before each.
func changesSince(spec *schema.Spec, version int) string {
	var text strings.Builder
	for _, v := range slices.Sorted(maps.Keys(spec.Changes)) {
		if v > version {
			fmt.Fprintf(&text, "\nVersion %d: %s", v, spec.Changes[v])
		}
	}
	return text.String()
}

// now returns the time as the manifest records it.
func now() time.Time { return time.Now().UTC().Truncate(time.Second) }
