package dataset

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
)

// Survey compares a directory with a design.
type Survey struct {
	// Settled marks the points that need no solving: they have a row, repeat another or are excluded.
	Settled       points.Bits
	Done, Missing int // distinct points

	// Found marks the rows of the design's points. It is nil if those are all the rows.
	Found   points.Bits
	Doubles []int // rows whose point has an earlier row
}

// Survey finds the points of a design that have no row. Where the shards' notes tell, that takes one
// bit for each point and reads no row. Otherwise it takes the [Index], and identifies every point.
func (d *Dataset) Survey(s *sweep.Sweep, design sweep.Design) (*Survey, error) {
	settled, noted := d.notedPoints(s, design)
	if !noted {
		return d.surveyRows(s, design)
	}
	if s.Excludes() {
		p := s.NewPoint()
		for i := range design.Len() {
			if !settled.Has(i) && !s.Includes(design, i, p) {
				settled.Mark(i)
			}
		}
	}
	return &Survey{Settled: settled, Done: d.Rows(), Missing: design.Len() - settled.Count()}, nil
}

// Noted reports whether the shards' notes show that each row is another point of the sweep.
func (d *Dataset) Noted(s *sweep.Sweep) bool {
	_, noted := d.notedPoints(s, s)
	return noted
}

func (d *Dataset) notedPoints(s *sweep.Sweep, design sweep.Design) (points.Bits, bool) {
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
	settled := points.NewBits(design.Len())
	for _, shard := range d.Shards {
		if settled.MarkAll(shard.Metadata.Points).Len() != shard.Rows {
			return nil, false
		}
	}
	return settled, true
}

func (d *Dataset) surveyRows(s *sweep.Sweep, design sweep.Design) (*Survey, error) {
	index, err := d.Index()
	if err != nil {
		return nil, err
	}
	v := &Survey{Settled: points.NewBits(design.Len()), Found: points.NewBits(d.Rows()), Doubles: index.Doubles()}
	v.Settled.MarkAll(points.Set{{To: design.Len()}})
	index.Match(s, design, func(i, row int) {
		if row == Missing {
			v.Settled.UnmarkAll(points.Set{{From: i, To: i + 1}})
			v.Missing++
		} else {
			v.Found.Mark(row)
		}
	})
	if v.Done = v.Found.Count(); v.Done == d.Rows() {
		v.Found = nil
	}
	return v, nil
}
