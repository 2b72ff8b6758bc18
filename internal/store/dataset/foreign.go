package dataset

import (
	"fmt"
	"os"
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/parquet"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// rejectForeign counts as damaged the shards that another solver version wrote, or another content of
// a model file. They have the same columns, and once merged could never be told from an earlier design's.
func (d *Dataset) rejectForeign(s *sweep.Sweep) error {
	design := s.DesignID()
	var own []Shard
	for _, shard := range d.Shards {
		foreign := false
		if shard.Metadata.Design != design {
			var err error
			if foreign, err = d.isForeign(shard, s.Layout()); err != nil {
				return fmt.Errorf("%s: %w", shard.Path, err)
			}
		}
		if foreign {
			d.Damaged = append(d.Damaged, Damage{Path: shard.Path, Reason: "it was computed by another version of model " + s.Spec().Name, foreign: true})
		} else {
			own = append(own, shard)
		}
	}
	d.Shards = own
	return nil
}

// isForeign reports whether no row of a shard's first group has the identity that this model gives its values.
func (d *Dataset) isForeign(shard Shard, layout rows.Layout) (foreign bool, err error) {
	names := slices.Concat([]string{rows.PointID, rows.Status}, layout.Labels)
	for _, p := range layout.Spec.Params {
		if p.Added > 0 {
			p.Name = layout.AddedName(p.Name)
		}
		names = append(names, p.Name)
	}
	fields, err := d.Fields(names...)
	if err != nil {
		return false, err
	}
	t := table.New(fields)
	if err := shard.open(func(_ *os.File, r *parquet.Reader) error { return d.Manifest.Columns.read(r, 0, t) }); err != nil {
		return false, err
	}
	ids, statuses, rest := t.Columns[0].Texts, t.Columns[1].Texts, t.Columns[2:]
	for row, id := range ids {
		if rows.ParseStatus(statuses[row]) == schema.Failed {
			continue // its values may be ones that no column can hold
		}
		if storedIdentity(layout, rest, row).String() == id {
			return false, nil
		}
		foreign = true
	}
	return foreign, nil
}

// storedIdentity takes the columns of the labels, and then those of the parameters.
func storedIdentity(layout rows.Layout, columns []table.Column, row int) rows.ID {
	var labels []string
	for _, c := range columns[:len(layout.Labels)] {
		labels = append(labels, c.Texts[row])
	}
	var p schema.Point
	for id, c := range columns[len(layout.Labels):] {
		if c.Kind != schema.Text {
			p = append(p, c.Numbers[row])
		} else if i := slices.Index(layout.Spec.Params[id].Choices, c.Texts[row]); i >= 0 {
			p = append(p, float64(i))
		} else {
			p = append(p, schema.Null())
		}
	}
	return rows.Identify(layout.Spec, p, labels)
}
