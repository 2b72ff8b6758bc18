package fit

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
)

// makeShares sorts each profile's strata, averages the densities of repeated strata, and turns densities into shares.
// Strata that overlap only in part are an error. A profile that says nothing about depth is left out with a warning.
func (r *observedReader) makeShares() error {
	var kept []*Profile
	differing := map[string]bool{}
	repeats := 0
	for _, p := range r.Profiles {
		slices.SortStableFunc(p.Strata, func(a, b Stratum) int {
			return cmp.Or(cmp.Compare(a.Top, b.Top), cmp.Compare(a.Bottom, b.Bottom))
		})
		var merged []Stratum
		tows := 0.0 // the number of rows averaged into the last stratum
		for _, s := range p.Strata {
			if len(merged) == 0 || s.Top >= merged[len(merged)-1].Bottom {
				merged, tows = append(merged, s), 1
				continue
			}
			last := &merged[len(merged)-1]
			if s.Top != last.Top || s.Bottom != last.Bottom {
				return r.at(s.row).Errorf("%g to %g m overlaps the %g to %g m of line %d, both for %s; keep one set of strata, as with --where %s=VALUE",
					s.Top, s.Bottom, last.Top, last.Bottom, last.row.Line, p, append(r.differences(s.row, last.row), "COLUMN")[0])
			}
			for _, name := range r.differences(s.row, last.row) {
				differing[name] = true
			}
			tows++
			repeats++
			last.density += (s.density - last.density) / tows
		}
		p.Strata = merged
		if reason := p.normalise(); reason != "" {
			r.warn("the profile of %s is left out, since %s", p, reason)
		} else {
			kept = append(kept, p)
		}
	}
	if repeats > 0 {
		warning := fmt.Sprintf("%d rows repeat a stratum, and are averaged with it", repeats)
		if len(differing) > 0 {
			warning += fmt.Sprintf("; they differ in %s, and --where COLUMN=VALUE keeps only some", quoteAll(slices.Sorted(maps.Keys(differing)), ", "))
		}
		r.warn("%s", warning)
	}
	if r.Profiles = kept; kept == nil {
		return input.Place{File: r.File}.Errorf("has nothing to fit; a phase needs two strata or more, and animals in one of them")
	}
	return nil
}

// differences returns the names of the columns of text in which two rows differ. Such a column, like one of ships or
// taxa, is what the user may want to select rows by.
func (r *observedReader) differences(a, b input.Record) []string {
	var names []string
	for i, heading := range r.table.Header.Cells {
		_, err := strconv.ParseFloat(strings.Replace(a.Cells[i], ",", ".", 1), 64)
		if err != nil && a.Cells[i] != "" && !strings.EqualFold(a.Cells[i], b.Cells[i]) {
			names = append(names, heading)
		}
	}
	return names
}

// normalise sets each stratum's share from its density times its thickness. If the profile cannot be used, it returns
// the reason, and otherwise "".
func (p *Profile) normalise() string {
	total := 0.0
	for _, s := range p.Strata {
		total += s.density * (s.Bottom - s.Top)
	}
	switch {
	case total == 0:
		return "no animal was found"
	case len(p.Strata) == 1:
		return "one stratum says nothing of depth"
	}
	for i, s := range p.Strata {
		p.Strata[i].Share = s.density * (s.Bottom - s.Top) / total
	}
	return ""
}
