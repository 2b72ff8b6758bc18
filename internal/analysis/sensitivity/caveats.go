package sensitivity

import (
	"fmt"
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input/expression"
)

// Caveats returns messages about the cells that have no indices, or whose indices need care. If the output is a list,
// each kind of caveat is given once for a cell, and not for every position.
func (a *Analysis) Caveats() []string {
	var caveats []string
	// Each of these returns its message about a cell, or "" if it does not apply. The phrase where names the cell.
	kinds := []func(c *Cell, where string) string{a.refusalCaveat, a.droppedCaveat, a.outlierCaveat, a.mixedCaveat}
	for _, cells := range a.cellsBySettings() {
		for _, caveat := range kinds {
			affected := slices.DeleteFunc(slices.Clone(cells), func(c Cell) bool { return caveat(&c, "") == "" })
			if len(affected) == 0 {
				continue
			}
			where := ""
			if name := affected[0].Name(); name != "" {
				where = " at " + name
			}
			if len(affected) > 1 {
				where += fmt.Sprintf(" (and likewise at %d more of the %d places)", len(affected)-1, len(cells))
			}
			caveats = append(caveats, caveat(&affected[0], where))
		}
	}
	return caveats
}

func (a *Analysis) refusalCaveat(c *Cell, where string) string {
	if c.Refusal == "" {
		return ""
	}
	return fmt.Sprintf("no indices for %s%s: %s", a.Output.Name, where, c.Refusal)
}

func (a *Analysis) droppedCaveat(c *Cell, where string) string {
	all := c.Dropped + c.Groups
	switch {
	case c.Refusal != "" || c.Dropped == 0:
		return ""
	case c.Rows == 0:
		return fmt.Sprintf("%d of %d sample groups were dropped%s, because %s; the indices describe the rest",
			c.Dropped, all, where, a.missingReason(c))
	}
	instead := fmt.Sprintf("S1 comes from binning the %d points that have a value, and ST cannot be given", c.Rows)
	if a.Sweep.Sample.Kind == sweep.Morris {
		instead = "the effects come from every step whose two ends have a value"
	}
	return fmt.Sprintf("%d of %d sample groups are not whole%s, because %s. Dropping so many would bias the indices, "+
		"so %s; they describe only the part of the ranges that has a value",
		c.Dropped, all, where, a.missingReason(c), instead)
}

func (a *Analysis) outlierCaveat(c *Cell, where string) string {
	if c.Outliers == 0 {
		return ""
	}
	advice := "use `sensitivity --rank` or the output's logarithm, or narrow the ranges"
	if a.Ranked || a.formula.Kind != expression.Number {
		advice = "raise n, or move the ranges to where it varies"
	}
	return fmt.Sprintf("a few points, in %d of %d sample groups, hold most of the variance of %s%s, "+
		"so they decide its indices and the intervals are too narrow; %s",
		c.Outliers, c.Groups+c.Dropped, a.Output.Name, where, advice)
}

func (a *Analysis) mixedCaveat(c *Cell, where string) string {
	if c.Refusal != "" || c.mixed == "" {
		return ""
	}
	return fmt.Sprintf("the indices of %s%s mix different boundaries (%s); to study one, give `where` a condition",
		a.Output.Name, where, c.mixed)
}
