// Package dataset reads and writes a result directory, the only record of what a sweep has done.
//
//	points/part-SEQUENCE-ROWS-CHECKSUM.parquet   the rows; a shard's name is all that is needed to check it
//	sweep.json                                   the Manifest
//	.lock, .work/                                the running coordinator's lock and scratch space
package dataset

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/sweep"
	"github.com/dielsweep/dielsweep/internal/table"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// FormatVersion numbers the directory's layout and the manifest's keys.
const FormatVersion = 1

// Names within a result directory.
const (
	PointsDir      = "points"
	ManifestFile   = "sweep.json"
	BoundariesFile = "boundaries.parquet"
	DamagedDir     = "damaged"
	workDir        = ".work"
	lockFile       = ".lock"
)

// Manifest is the content of sweep.json.
type Manifest struct {
	FormatVersion  int    `json:"format_version"`
	ID             string `json:"id"` // random; names the sweep on a broker
	ProgramVersion string `json:"program_version"`
	Model          string `json:"model"`
	SolverVersion  int    `json:"solver_version"`
	Certificate    string `json:"certificate"` // the column that is held to the tolerance

	Created  time.Time `json:"created"`
	Started  time.Time `json:"started"`           // the latest run that had work to do
	Finished time.Time `json:"finished,omitzero"` // absent until the current design is complete
	Points   int       `json:"points"`            // in the current design, before refinement
	Rows     int       `json:"rows,omitzero"`     // in the directory when it was finished
	// Grown says that the directory had rows before the current design.
	Grown bool `json:"grown,omitzero"`

	Outputs []string        `json:"outputs"`
	Sweep   json.RawMessage `json:"sweep"` // a self-contained sweep file
	Columns []Column        `json:"columns"`
}

// Column describes a column, so that the rows can be read whatever becomes of the model's code.
type Column struct {
	Name        string `json:"name"`
	Type        string `json:"type"`
	Unit        string `json:"unit,omitempty"`
	Description string `json:"description"`
}

var columnTypes = map[schema.Kind]string{
	schema.Float: "double", schema.Int: "int64", schema.Date: "date", schema.Text: "string",
	schema.FloatList: "list<double>", schema.BoolList: "list<bool>",
}

func columnsOf(fields []table.Field) []Column {
	columns := make([]Column, len(fields))
	for i, f := range fields {
		columns[i] = Column{f.Name, columnTypes[f.Kind], f.Unit, f.Doc}
	}
	return columns
}

// Fields returns the columns of every shard.
func (m *Manifest) Fields() []table.Field {
	fields := make([]table.Field, len(m.Columns))
	for i, c := range m.Columns {
		fields[i] = table.Field{Name: c.Name, Unit: c.Unit, Doc: c.Description}
		for kind, name := range columnTypes {
			if name == c.Type {
				fields[i].Kind = kind
			}
		}
	}
	return fields
}

// Exists reports whether dir has been made a result directory.
func Exists(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, ManifestFile))
	return err == nil
}

func readManifest(dir string) (*Manifest, error) {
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
	return &m, nil
}

// LoadSweep rebuilds the directory's current sweep, with the point identities that its rows have.
func (m *Manifest) LoadSweep(models solvers.Registry) (*sweep.Sweep, error) {
	if model, ok := models.Find(m.Model); ok && model.Spec().Version != m.SolverVersion {
		spec := *model.Spec()
		spec.Version = m.SolverVersion
		models = solvers.Registry{storedVersion{model, &spec}}
	}
	s, err := sweep.Restore(ManifestFile, m.Sweep, models)
	if err != nil {
		return nil, fmt.Errorf("this program cannot rebuild the sweep that dielsweep %s stored: %w", m.ProgramVersion, err)
	}
	return s, nil
}

// storedVersion is a model under an earlier solver version. It serves to find rows, not to solve.
type storedVersion struct {
	solvers.Model
	spec *schema.Spec
}

func (v storedVersion) Spec() *schema.Spec { return v.spec }

// Accepts returns an error that says what to do unless the sweep's rows can join those in dir.
func (m *Manifest) Accepts(s *sweep.Sweep, dir string) error {
	const fresh = "give --out a new directory"
	spec, columns := s.Spec(), columnsOf(s.Layout().Fields())
	sameColumn := func(a, b Column) bool { return a.Name == b.Name && a.Type == b.Type }
	switch {
	case m.Model != spec.Name:
		return input.Errorf("%s holds results of model %s, and this sweep is of model %s; %s", dir, m.Model, spec.Name, fresh)
	case m.SolverVersion != spec.Version:
		return input.Errorf("%s was computed by solver version %d of %s, and this program has version %d, whose results may differ; %s, or go on with dielsweep %s",
			dir, m.SolverVersion, m.Model, spec.Version, fresh, m.ProgramVersion)
	case !slices.Equal(m.Outputs, s.Want.Names()):
		return input.Errorf("%s holds outputs [%s], and this sweep asks for [%s]; write `outputs: [%[2]s]`, or %[4]s",
			dir, strings.Join(m.Outputs, ", "), strings.Join(s.Want.Names(), ", "), fresh)
	case !slices.EqualFunc(m.Columns, columns, sameColumn):
		return input.Errorf("%s has other columns than this sweep would write; use the same `labels` as before (see its %s), or %s", dir, ManifestFile, fresh)
	}
	return nil
}
