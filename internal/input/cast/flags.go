package cast

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
)

var (
	flagOfNamedColumn    = regexp.MustCompile(`^(?:(.+?)[_. ]?(?:flag_w|qc_flag|quality_flag|qc_agg|qc|qf|flag|_q)|(?:qc|qf|flag)[_. ](.+))$`)
	flagOfPreviousColumn = regexp.MustCompile(`^(?:qf|qv|qc|flag)(?::([^:]*)(?::(.+))?)?$`)
)

// pairFlags finds each column's quality flags, by their name or else because they follow it.
func (t *table) pairFlags() {
	byName := map[string]*column{}
	for _, c := range slices.Backward(t.columns) {
		byName[input.Fold(c.name)] = c
	}
	for i, c := range t.columns {
		name := input.Fold(c.name)
		var judged *column
		c.badFlags = "349" // Argo, SeaDataNet, OceanSITES and QARTOD: probably bad, bad, missing
		if m := flagOfPreviousColumn.FindStringSubmatch(name); m != nil && i > 0 {
			judged = cmp.Or(byName[m[2]], t.columns[i-1])
			switch {
			case m[1] == "odv", m[1] == "" && t.format == formatODV:
				c.badFlags = "48"
			case strings.HasPrefix(m[1], "woce"):
				c.badFlags = "3459"
			case m[1] == "wod":
				c.badFlags = "123456789"
			}
		} else if m := flagOfNamedColumn.FindStringSubmatch(name); m != nil {
			judged = byName[m[1]+m[2]]
			if strings.HasSuffix(name, "flag_w") {
				c.badFlags = "3459"
			}
		}
		if judged != nil {
			judged.flags, c.role = c, noRole
		}
	}
}

// applyFlag applies one of this column's flags to a value.
func (c *column) applyFlag(v float64, flag string) float64 {
	switch {
	case len(flag) != 1 || !strings.Contains(c.badFlags, flag):
		return v
	case flag == "9":
		return math.NaN()
	}
	return qcRejected
}
