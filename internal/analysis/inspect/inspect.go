// Package inspect answers what a result directory holds, and whether that is all it should.
package inspect

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/dielsweep/dielsweep/internal/analysis/refine"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/shard"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/solvers"
)

// Status is the output of `coordinator status`. Its tally is of all rows.
type Status struct {
	Model      string `json:"model"`
	Finished   bool   `json:"finished"`
	Running    bool   `json:"running"`
	Points     int    `json:"points"` // of the current design, with its refinement as far as it is known
	Done       int    `json:"done"`
	Missing    int    `json:"missing"`
	Rows       int    `json:"rows"`    // with those of earlier designs
	Duplicates int    `json:"doubled"` // rows whose point has another
	// Estimated says that Done is only an upper bound: the design is too large to look every point up.
	Estimated bool `json:"estimated,omitempty"`
	*shard.Tally
	Certificate string    `json:"certificate"`
	Shards      int       `json:"shards"`
	Bytes       int64     `json:"bytes"`
	Damaged     []string  `json:"damaged"`
	Stray       []string  `json:"stray"`
	Started     time.Time `json:"started"`
}

// NewStatus sums up a directory.
func NewStatus(d *dataset.Dataset, models solvers.Registry) (*Status, error) {
	m := d.Manifest
	st := &Status{
		Model: m.Model, Running: dataset.Running(d.Dir), Rows: d.Rows(), Certificate: m.Certificate,
		Shards: len(d.Shards), Bytes: d.Bytes(), Damaged: []string{}, Stray: append([]string{}, d.Stray...), Started: m.Started,
	}
	for _, damage := range d.Damaged {
		st.Damaged = append(st.Damaged, damage.Path)
	}
	s, err := m.LoadSweep(models)
	if err != nil {
		return nil, err
	}
	if st.Tally, err = d.Tally(nil); err != nil {
		return nil, err
	}
	if err := st.count(s, d); err != nil {
		return nil, err
	}
	st.Points = st.Done + st.Missing
	st.Finished = st.Missing == 0 && !m.Finished.IsZero()
	return st, nil
}

// spareLookups is how many more points than twice its rows a directory is searched for.
const spareLookups = 1_000_000

// count finds Done, Missing and Doubled. Where it can, it spares walking a design of 10⁹ points.
func (st *Status) count(s *sweep.Sweep, d *dataset.Dataset) error {
	m := d.Manifest
	rowForPoint := s.Refine == nil && !s.MayRepeat()
	asItFinished := !m.Finished.IsZero() && m.Rows == st.Rows && m.Points == st.Rows
	switch {
	case rowForPoint && (asItFinished || st.Rows > 0 && d.MetadataCovers(s)):
		st.Done, st.Missing = st.Rows, m.Points-st.Rows
	case m.Finished.IsZero() && s.Len() > 2*st.Rows+spareLookups:
		index, err := d.Index()
		if err != nil {
			return err
		}
		st.Duplicates = len(index.Duplicates())
		st.Done = min(st.Rows-st.Duplicates, m.Points)
		st.Missing, st.Estimated = m.Points-st.Done, m.Grown
	default:
		c, err := cover(s, d)
		if err != nil {
			return err
		}
		st.Done, st.Missing, st.Duplicates = c.done, c.missing, c.doubled
	}
	return nil
}

// coverage compares a directory with its design.
type coverage struct {
	done, missing, doubled int
	firstMissing           string
	boundaries             *refine.Map
}

func cover(s *sweep.Sweep, d *dataset.Dataset) (*coverage, error) {
	index, err := d.Index()
	if err != nil {
		return nil, err
	}
	c, counted := &coverage{doubled: len(index.Duplicates())}, make([]bool, d.Rows())
	count := func(design sweep.Design) {
		index.Match(s, design, func(i, row int) {
			if row == dataset.Missing {
				if c.missing++; c.missing == 1 {
					c.firstMissing = s.Describe(design, i)
				}
			} else if !counted[row] {
				counted[row] = true
				c.done++
			}
		})
	}
	if s.Refine == nil {
		count(s)
		return c, nil
	}
	stored, err := refine.NewStored(s, d, index)
	if err != nil {
		return nil, err
	}
	c.boundaries, err = refine.Search(s, func(design sweep.Design) ([]string, error) {
		count(design)
		return stored.Classify(design)
	})
	return c, err
}

// Verify lists what is wrong with a directory: damaged files, and missing or doubled points.
func Verify(d *dataset.Dataset, models solvers.Registry) (problems []string, err error) {
	add := func(format string, args ...any) { problems = append(problems, fmt.Sprintf(format, args...)) }
	for _, damage := range d.Damaged {
		add("%s is damaged: %s", damage.Path, damage.Reason)
	}
	s, err := d.Manifest.LoadSweep(models)
	if err != nil {
		return nil, err
	}
	c, err := cover(s, d)
	if err != nil {
		return nil, err
	}
	if c.doubled > 0 {
		add("%s", dataset.DuplicatesText(c.doubled))
	}
	switch lost := d.Manifest.Rows - d.Rows(); {
	case c.missing > 0:
		add("%d of %d point(s) are missing, the first at %s", c.missing, c.done+c.missing, c.firstMissing)
	case lost > 0:
		add("%d row(s) of earlier designs are missing; only running those designs again brings them back", lost)
	case c.boundaries != nil:
		if path := filepath.Join(d.Dir, dataset.BoundariesFile); !holds(path, c.boundaries.Table()) {
			add("%s is missing or damaged", path)
		}
	}
	return problems, nil
}

// holds reports whether a Parquet file has just these rows.
func holds(path string, want *table.Table) bool {
	data, err := os.ReadFile(path)
	if err != nil {
		return false
	}
	r, err := dataset.OpenShard(bytes.NewReader(data), want.Len(), want.Fields())
	got := table.New(want.Fields())
	if err != nil || want.Len() > 0 && r.Read(0, got) != nil || got.Len() != want.Len() {
		return false
	}
	for row := range want.Len() {
		if !slices.Equal(got.JSON(row), want.JSON(row)) {
			return false
		}
	}
	return true
}
