// Package inspect reports what a result directory holds, and whether anything is missing or damaged. It never changes
// the directory. Read status.go first, for `coordinator status`, and then verify.go, for `coordinator verify`.
package inspect

import (
	"time"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/shard"
	"github.com/dielsweep/dielsweep/solvers"
)

// Status is the output of `coordinator status`. The embedded tally counts all rows, including those of earlier designs.
type Status struct {
	Model    string `json:"model"`
	Finished bool   `json:"finished"`
	Running  bool   `json:"running"`
	// Points counts the distinct points of the current design, and those of its refinement as far as the stored rows
	// determine them. Done of them have a row, and Missing have none.
	Points  int `json:"points"`
	Done    int `json:"done"`
	Missing int `json:"missing"`
	// Rows counts all rows, including those of earlier designs. Duplicates of them repeat the point of another row.
	Rows       int `json:"rows"`
	Duplicates int `json:"doubled"` // rows whose point has another
	// Estimated says that Done is only an upper bound. The design was too large to look up every point, so every row
	// was counted as done, although some may belong to earlier designs.
	Estimated bool `json:"estimated,omitempty"`
	*shard.Tally
	Certificate string    `json:"certificate"` // the name of the certificate's column
	Shards      int       `json:"shards"`
	Bytes       int64     `json:"bytes"`
	Damaged     []string  `json:"damaged"` // the paths of damaged shards
	Stray       []string  `json:"stray"`   // the names of files in points/ that are not shards
	Started     time.Time `json:"started"`
}

// NewStatus returns the status of a directory.
func NewStatus(d *dataset.Dataset, models solvers.Registry) (*Status, error) {
	m := d.Manifest
	st := &Status{
		Model: m.Model, Running: dataset.Running(d.Dir), Rows: d.Rows(), Certificate: m.Certificate,
		Shards: len(d.Shards), Bytes: d.Bytes(), Started: m.Started,
		// The lists are never nil, so that JSON has [] and not null.
		Damaged: []string{}, Stray: append([]string{}, d.Stray...),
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

// lookupAllowance bounds the work of a status. The points of an unfinished design are looked up one by one only if they
// number at most twice the directory's rows plus this allowance.
const lookupAllowance = 1_000_000

// count sets Done, Missing, Duplicates and Estimated. Looking up every point is exact, but is slow for a design of 10⁹
// points, so two short cuts come first. If every row is known to be a different point of the design, it is enough to
// count the rows. If the design is far larger than the directory, the number of distinct rows stands in for Done.
func (st *Status) count(s *sweep.Sweep, d *dataset.Dataset) error {
	m := d.Manifest
	oneRowPerPoint := s.Refine == nil && !s.MayRepeat()
	unchangedSinceFinish := !m.Finished.IsZero() && m.Rows == st.Rows && m.Points == st.Rows
	switch {
	case oneRowPerPoint && (unchangedSinceFinish || st.Rows > 0 && d.MetadataCovers(s)):
		st.Done, st.Missing = st.Rows, m.Points-st.Rows
	case m.Finished.IsZero() && s.Len() > 2*st.Rows+lookupAllowance:
		index, err := d.Index()
		if err != nil {
			return err
		}
		st.Duplicates = len(index.Duplicates())
		st.Done = min(st.Rows-st.Duplicates, m.Points)
		st.Missing, st.Estimated = m.Points-st.Done, m.Grown
	default:
		c, err := findCoverage(s, d)
		if err != nil {
			return err
		}
		st.Done, st.Missing, st.Duplicates = c.done, c.missing, c.duplicates
	}
	return nil
}
