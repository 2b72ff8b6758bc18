package dataset

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
)

// Coverage says which points of a design have a row in a directory.
type Coverage struct {
	// Covered marks the points that need no solving. Such a point has a row, repeats an earlier point of the design, or
	// is excluded by the sweep.
	Covered points.Bits
	// Done and Missing count the distinct points that have a row and that need one.
	Done, Missing int

	// DesignRows marks the rows that belong to points of the design. It is nil if all rows do.
	DesignRows points.Bits
	// Duplicates lists the rows whose point has an earlier row.
	Duplicates []int
}

// Coverage finds the points of a design that have no row. If the shard metadata is enough to tell, that takes one bit
// of memory for each point and reads no row. Otherwise it builds the [Index] and computes the ID of every point.
func (d *Dataset) Coverage(s *sweep.Sweep, design sweep.Design) (*Coverage, error) {
	covered, ok := d.coveredByMetadata(s, design)
	if !ok {
		return d.coverageFromRows(s, design)
	}
	if s.Excludes() {
		p := s.NewPoint()
		for i := range design.Len() {
			if !covered.Has(i) && !s.Includes(design, i, p) {
				covered.Mark(i)
			}
		}
	}
	return &Coverage{Covered: covered, Done: d.Rows(), Missing: design.Len() - covered.Count()}, nil
}

// MetadataCovers reports whether the shard metadata shows that every row belongs to a different point of the sweep's
// own design. If so, the number of rows is the number of points that are done.
func (d *Dataset) MetadataCovers(s *sweep.Sweep) bool {
	_, ok := d.coveredByMetadata(s, s)
	return ok
}

// coveredByMetadata marks the points of a design that the shard metadata lists. It returns false if the metadata cannot
// give the coverage, and the rows must be read.
func (d *Dataset) coveredByMetadata(s *sweep.Sweep, design sweep.Design) (points.Bits, bool) {
	switch {
	case design.MayRepeat():
		return nil, false // Only their IDs show which points are repeats.
	case len(d.Shards) == 0:
		return points.NewBits(design.Len()), true
	case design != sweep.Design(s):
		return nil, false // Metadata does not list the points of a refinement.
	}
	id := s.DesignID()
	if slices.ContainsFunc(d.Shards, func(stored Shard) bool {
		return stored.Metadata.Design != id || stored.Metadata.Points.Span().To > s.Len()
	}) {
		return nil, false
	}
	covered := points.NewBits(design.Len())
	for _, stored := range d.Shards {
		if covered.MarkAll(stored.Metadata.Points).Len() != stored.Rows {
			return nil, false // Another shard has some of these points, so there are duplicate rows to find.
		}
	}
	return covered, true
}

// coverageFromRows finds the coverage by looking up every point in the index.
func (d *Dataset) coverageFromRows(s *sweep.Sweep, design sweep.Design) (*Coverage, error) {
	index, err := d.Index()
	if err != nil {
		return nil, err
	}
	covered, counter := points.NewBits(design.Len()), index.NewPointCounter()
	covered.MarkAll(points.Set{{To: design.Len()}})
	counter.Add(s, design, func(i, row int) {
		if row == Missing {
			covered.UnmarkAll(points.Set{{From: i, To: i + 1}})
		}
	})
	c := &Coverage{Covered: covered, Done: counter.Done, Missing: counter.Missing, Duplicates: index.Duplicates()}
	if c.Done < d.Rows() {
		c.DesignRows = counter.Rows
	}
	return c, nil
}

// PointCounter counts the distinct points of one or more designs, by whether they have a row. Running, verifying and
// exporting a sweep all count with it, so that they agree on what is done and what is missing.
type PointCounter struct {
	Done, Missing int
	Rows          points.Bits // marks the rows of the points that are done

	index *Index
}

// NewPointCounter returns a counter that has counted no points.
func (x *Index) NewPointCounter() *PointCounter {
	return &PointCounter{Rows: points.NewBits(len(x.entries)), index: x}
}

// Add counts the points of a design, and calls visit for each, in order, with its number and its row or [Missing]. It
// skips excluded points, repeats within the design, and points whose row was counted for another design.
func (c *PointCounter) Add(s *sweep.Sweep, design sweep.Design, visit func(i, row int)) {
	c.index.Match(s, design, func(i, row int) {
		switch {
		case row == Missing:
			c.Missing++
		case c.Rows.Has(row):
			return
		default:
			c.Rows.Mark(row)
			c.Done++
		}
		visit(i, row)
	})
}
