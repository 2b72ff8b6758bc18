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
	// flagOfNamedColumn matches a name such as TEMP_QC or flag_temp, and captures the name of the flagged column.
	flagOfNamedColumn = regexp.MustCompile(`^(?:(.+?)[_. ]?(?:flag_w|qc_flag|quality_flag|qc_agg|qc|qf|flag|_q)|(?:qc|qf|flag)[_. ](.+))$`)
	// flagOfPreviousColumn matches a name such as QF or QV:SEADATANET, which flags the column before it. It captures
	// the flag scheme, and the name of the flagged column if one follows, as in QV:ODV:Temperature.
	flagOfPreviousColumn = regexp.MustCompile(`^(?:qf|qv|qc|flag)(?::([^:]*)(?::(.+))?)?$`)
)

// The flags that reject a value, in each scheme. Every character is one flag.
const (
	// defaultBadFlags are "probably bad", "bad" and "missing" in Argo, SeaDataNet, OceanSITES and QARTOD.
	defaultBadFlags = "349"
	// argoRawBadFlags lets "probably bad" pass; see [table.applyFlags].
	argoRawBadFlags = "49"
	odvBadFlags     = "48"
	woceBadFlags    = "3459"
	wodBadFlags     = "123456789" // the World Ocean Database accepts only 0
)

// pairFlags links each column to the column of its quality flags, and decides which flags are bad. A column of flags
// either names the column that it applies to, or directly follows it.
func (t *table) pairFlags() {
	byName := map[string]*column{}
	for _, c := range slices.Backward(t.columns) { // backwards, so that the first of equal names wins
		byName[input.Fold(c.name)] = c
	}
	for i, c := range t.columns {
		name := input.Fold(c.name)
		var target *column
		c.badFlags = defaultBadFlags
		if m := flagOfPreviousColumn.FindStringSubmatch(name); m != nil && i > 0 {
			target = cmp.Or(byName[m[2]], t.columns[i-1])
			switch {
			case m[1] == "odv", m[1] == "" && t.format == formatODV:
				c.badFlags = odvBadFlags
			case strings.HasPrefix(m[1], "woce"):
				c.badFlags = woceBadFlags
			case m[1] == "wod":
				c.badFlags = wodBadFlags
			}
		} else if m := flagOfNamedColumn.FindStringSubmatch(name); m != nil {
			target = byName[m[1]+m[2]]
			if strings.HasSuffix(name, "flag_w") {
				c.badFlags = woceBadFlags
			}
		}
		if target != nil {
			target.flags, c.role = c, noRole
		}
	}
}

// applyFlag applies a flag from this column of flags to a value. It returns the value if the flag is not bad, NaN if
// the flag is 9 (missing), and qcRejected otherwise.
func (c *column) applyFlag(v float64, flag string) float64 {
	switch {
	case len(flag) != 1 || !strings.Contains(c.badFlags, flag):
		return v
	case flag == "9":
		return math.NaN()
	}
	return qcRejected
}
