package export

import "github.com/dielsweep/dielsweep/internal/store/dataset"

// Location says where an export's rows are stored. With it, another program can read them from the shards, which is
// quicker than reading a copy.
type Location struct {
	Shards  []string `json:"shards"` // their paths; rows are numbered through them from 0
	Columns []string `json:"columns"`
	// The export is Lengths[i] consecutive rows from the row Starts[i], for each i in turn.
	Starts  []int `json:"starts"`
	Lengths []int `json:"lengths"`
}

// Locate returns the location of an export of the points of d that is not tidy. It returns nil if there are no rows,
// or if the shards alone do not hold all their values.
func (e *Export) Locate(d *dataset.Dataset) *Location {
	if len(e.order) == 0 || !d.HasAllColumns() {
		return nil
	}
	l := &Location{Columns: fieldNames(e.fields)}
	for _, s := range d.Shards {
		l.Shards = append(l.Shards, s.Path)
	}
	for i, row := range e.order {
		if i > 0 && row == e.order[i-1]+1 {
			l.Lengths[len(l.Lengths)-1]++
		} else {
			l.Starts, l.Lengths = append(l.Starts, row), append(l.Lengths, 1)
		}
	}
	return l
}
