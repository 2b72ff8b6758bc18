package dataset

import (
	"bytes"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// maxComparedPoints is how many points of a sweep are compared with the stored ones.
const maxComparedPoints = 1_000_000

// longNumber matches a number with more digits than the 12 of a range. One of two twins has them.
var longNumber = regexp.MustCompile(`[\d.]{14}`)

// nearDuplicateWarnings words a warning if a changed sweep has new points that differ from those in dir by
// floating-point noise alone, as 0.30000000000000004 does from 0.3. Whatever keeps it from reading
// dir is for others to report.
func nearDuplicateWarnings(dir string, s *sweep.Sweep) (warnings []string) {
	m, err := ReadManifest(dir)
	if err != nil {
		return nil
	}
	var stored bytes.Buffer
	current := s.JSON()
	if json.Compact(&stored, m.Sweep) != nil || bytes.Equal(stored.Bytes(), current) {
		return nil
	}
	if m.Grown || longNumber.Match(current) || longNumber.Match(stored.Bytes()) {
		_ = View(dir, func(d *Dataset) (err error) {
			warnings, err = d.findNearDuplicates(s)
			return err
		})
	}
	return warnings
}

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
		if changed < 0 || !s.Includes(s, i, p) || index.Find(s.Identify(s, i, p)) != Missing {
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
	return []string{fmt.Sprintf("%d new point(s), such as %s, differ from points in %s %s", count, example, d.Dir, sweep.NoiseAdvice)}, nil
}

type paramValue struct {
	param schema.ParamID
	value float64
}

// nearDuplicateValues finds, for values of the sweep, stored values that are nearly the same.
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
				if own, ok := listed[id].Twin(v); ok {
					nearby[paramValue{id, own}] = v
				}
			}
		}
		return nil
	})
	return nearby, err
}
