package dataset

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// maxComparedPoints limits the search for near duplicates to the first points of a sweep, so that it stays quick.
const maxComparedPoints = 1_000_000

// longNumber matches a number with more than the 12 digits to which the values of a range are rounded. Of two values
// that differ only by floating-point noise, at least one is that long.
var longNumber = regexp.MustCompile(`[\d.]{14}`)

// nearDuplicateWarnings returns a warning if s has new points that differ from points in dir only by floating-point
// noise, as 0.30000000000000004 does from 0.3. Such points would be solved again, and would look like duplicate rows.
// Errors in reading dir are ignored here, because whatever opens the directory next reports them.
func nearDuplicateWarnings(dir string, s *sweep.Sweep) (warnings []string) {
	m, err := ReadManifest(dir)
	if err != nil {
		return nil
	}
	stored, current := m.compactSweep(), s.JSON()
	if stored == nil || bytes.Equal(stored, current) {
		return nil
	}
	// Reading the rows is slow, so it is skipped if neither sweep has a long number. A directory that has grown also
	// has rows of sweeps that are no longer recorded, so it is always read.
	if m.Grown || longNumber.Match(current) || longNumber.Match(stored) {
		_ = View(dir, func(d *Dataset) (err error) {
			warnings, err = d.findNearDuplicates(s)
			return err
		})
	}
	return warnings
}

// findNearDuplicates counts the points of s that have no row, but would have one if their values were replaced by
// nearly equal stored values. It returns a warning if there are any.
func (d *Dataset) findNearDuplicates(s *sweep.Sweep) ([]string, error) {
	stored, err := d.nearDuplicateValues(s)
	if len(stored) == 0 || err != nil {
		return nil, err
	}
	index, err := d.Index()
	if err != nil {
		return nil, err
	}
	count, example := 0, ""
	p, nearby := s.NewPoint(), s.NewPoint()
	for i := range min(s.Len(), maxComparedPoints) {
		labels := s.Point(i, p)
		copy(nearby, p)
		changed := schema.ParamID(-1)
		for k := range p {
			id := schema.ParamID(k)
			if v, ok := stored[paramValue{id, p[id]}]; ok {
				nearby[id], changed = v, id
			}
		}
		if changed < 0 {
			continue
		}
		if row, included := index.Lookup(s, s, i, p); !included || row != Missing {
			continue
		}
		if index.Find(s.IdentifyChanged(nearby, labels)) == Missing {
			continue
		}
		if count++; count == 1 {
			example = s.Setting(changed, p[changed]) + " beside " + s.Setting(changed, nearby[changed])
		}
	}
	if count == 0 {
		return nil, nil
	}
	return []string{fmt.Sprintf("%d new point(s), such as %s, differ from points in %s %s",
		count, example, d.Dir, sweep.NoiseAdvice)}, nil
}

// paramValue is one value of one parameter.
type paramValue struct {
	param schema.ParamID
	value float64
}

// nearDuplicateValues maps each value that the sweep lists to a stored value of the same parameter that differs from it
// only by floating-point noise. Values that have no such stored value are left out.
func (d *Dataset) nearDuplicateValues(s *sweep.Sweep) (map[paramValue]float64, error) {
	listed := s.ListedValues()
	var ids []schema.ParamID
	var names []string
	for id := range listed {
		if name := s.Spec().Params[id].Name; d.Has(name) {
			ids, names = append(ids, id), append(names, name)
		}
	}
	nearby := map[paramValue]float64{}
	err := d.Scan(names, func(t *table.Table, _ int) error {
		for k, id := range ids {
			for _, v := range slices.Compact(t.Columns[k].Numbers) {
				if own, ok := listed[id].NearDuplicate(v); ok {
					nearby[paramValue{id, own}] = v
				}
			}
		}
		return nil
	})
	return nearby, err
}
