package dataset

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
)

// Coverage compares a directory with a design.
type Coverage struct {
	// Covered marks the points that need no solving: they have a row, repeat another or are excluded.
	Covered       points.Bits
	Done, Missing int // distinct points

	// DesignRows marks the rows of the design's points. It is nil if those are all the rows.
	DesignRows points.Bits
	Duplicates []int // rows whose point has an earlier row
}

// Coverage finds the points of a design that have no row. Where the shards' notes tell, that takes one
// bit for each point and reads no row. Otherwise it takes the [Index], and identifies every point.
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

// MetadataCovers reports whether the shards' notes show that each row is another point of the sweep.
func (d *Dataset) MetadataCovers(s *sweep.Sweep) bool {
	_, ok := d.coveredByMetadata(s, s)
	return ok
}

func (d *Dataset) coveredByMetadata(s *sweep.Sweep, design sweep.Design) (points.Bits, bool) {
	if design.MayRepeat() || len(d.Shards) > 0 && design != sweep.Design(s) {
		return nil, false
	}
	if len(d.Shards) == 0 {
		return points.NewBits(design.Len()), true
	}
	id := s.DesignID()
	if slices.ContainsFunc(d.Shards, func(shard Shard) bool {
		return shard.Metadata.Design != id || shard.Metadata.Points.Span().To > s.Len()
	}) {
		return nil, false
	}
	covered := points.NewBits(design.Len())
	for _, shard := range d.Shards {
		if covered.MarkAll(shard.Metadata.Points).Len() != shard.Rows {
			return nil, false
		}
	}
	return covered, true
}

func (d *Dataset) coverageFromRows(s *sweep.Sweep, design sweep.Design) (*Coverage, error) {
	index, err := d.Index()
	if err != nil {
		return nil, err
	}
	v := &Coverage{Covered: points.NewBits(design.Len()), DesignRows: points.NewBits(d.Rows()), Duplicates: index.Duplicates()}
	v.Covered.MarkAll(points.Set{{To: design.Len()}})
	index.Match(s, design, func(i, row int) {
		if row == Missing {
			v.Covered.UnmarkAll(points.Set{{From: i, To: i + 1}})
			v.Missing++
		} else {
			v.DesignRows.Mark(row)
		}
	})
	if v.Done = v.DesignRows.Count(); v.Done == d.Rows() {
		v.DesignRows = nil
	}
	return v, nil
}
