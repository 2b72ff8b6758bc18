package dataset

import (
	"fmt"
	"math"
	"os"
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/parquet"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// origin says which version of a model computed some rows.
type origin int

const (
	unknownOrigin origin = iota // The rows do not show it.
	sameVersion                 // The sweep's own version computed them.
	otherVersion                // Another solver version, or another content of the model file, computed them.
)

// rejectForeign moves the shards that another version of the model computed from d.Shards to d.Damaged. Such shards
// have the right columns, so checkShard accepts them. They must be found before they are merged with others, because
// shards are judged as a whole, and their rows would then pass for those of an earlier design.
//
// This runs at the start of every run, so it reads as little as it can. A design ID is a hash that includes point IDs,
// and so the model's version. All shards of one design therefore have the same origin, and only one of them is read.
func (d *Dataset) rejectForeign(s *sweep.Sweep) error {
	byDesign := map[string]origin{s.DesignID(): sameVersion}
	var kept []Shard
	for _, stored := range d.Shards {
		design := stored.Metadata.Design
		found := byDesign[design]
		if found == unknownOrigin {
			var err error
			if found, err = d.readOrigin(stored, s.Layout()); err != nil {
				return fmt.Errorf("%s: %w", stored.Path, err)
			}
			if design != "" {
				byDesign[design] = found
			}
		}
		if found == otherVersion {
			reason := "it was computed by another version of model " + s.Spec().Name
			d.Damaged = append(d.Damaged, Damage{Path: stored.Path, Reason: reason, foreign: true})
		} else {
			kept = append(kept, stored)
		}
	}
	d.Shards = kept
	return nil
}

// readOrigin finds a shard's origin from its rows. The first row nearly always shows that the shard is the sweep's own.
// If it does not, the first row group that shows an origin decides.
func (d *Dataset) readOrigin(stored Shard, layout rows.Layout) (found origin, err error) {
	fields, err := d.Fields(identityColumns(layout)...)
	if err != nil {
		return unknownOrigin, err
	}
	err = stored.open(func(_ *os.File, r *parquet.Reader) error {
		for group := 0; group < r.Groups() && found == unknownOrigin; group++ {
			for _, maxRows := range []int{1, math.MaxInt} {
				t := table.New(fields)
				if err := d.Manifest.Columns.readHead(r, group, maxRows, t); err != nil {
					return err
				}
				if found = originOf(layout, t); found == sameVersion {
					return nil
				}
			}
		}
		return nil
	})
	return found, err
}

// identityColumns names the columns that [originOf] needs: point_id, status, the labels, and the parameters.
func identityColumns(layout rows.Layout) []string {
	names := slices.Concat([]string{rows.PointID, rows.Status}, layout.Labels)
	for _, p := range layout.Spec.Params {
		if p.Added > 0 {
			p.Name = layout.AddedName(p.Name)
		}
		names = append(names, p.Name)
	}
	return names
}

// originOf compares the stored point IDs in t with those that the sweep's model gives to the stored values. One match
// proves that the versions are the same. Failed rows are skipped, because they may have had values that their columns
// could not hold.
func originOf(layout rows.Layout, t *table.Table) origin {
	ids, statuses, values := t.Columns[0].Texts, t.Columns[1].Texts, t.Columns[2:]
	found := unknownOrigin
	for row, id := range ids {
		if rows.ParseStatus(statuses[row]) == schema.Failed {
			continue
		}
		if identifyRow(layout, values, row).String() == id {
			return sameVersion
		}
		found = otherVersion
	}
	return found
}

// identifyRow computes a point ID from stored values. The columns are the labels and then the parameters.
func identifyRow(layout rows.Layout, columns []table.Column, row int) rows.ID {
	var labels []string
	for _, c := range columns[:len(layout.Labels)] {
		labels = append(labels, c.Texts[row])
	}
	var p schema.Point
	for id, param := range layout.Spec.Params {
		p = append(p, rows.ScalarAt(&columns[len(labels)+id], param.Choices, row))
	}
	return rows.Identify(layout.Spec, p, labels)
}
