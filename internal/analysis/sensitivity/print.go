package sensitivity

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input/expression"
)

func (c *Cell) allSettings() []Setting {
	if c.Place == nil {
		return c.Settings
	}
	return append(slices.Clone(c.Settings), *c.Place)
}

func formatSettings(settings []Setting) string {
	words := make([]string, len(settings))
	for i, s := range settings {
		if words[i] = s.Name + "=" + s.Text; !s.Number {
			words[i] = s.Name + "=" + strconv.Quote(s.Text)
		}
	}
	return strings.Join(words, " ")
}

// Name writes the cell's settings as name=value.
func (c *Cell) Name() string { return formatSettings(c.allSettings()) }

// cellsBySettings cuts the cells into those of each combination of a case and grid values: one, but for a list.
func (a *Analysis) cellsBySettings() (batches [][]Cell) {
	for i, c := range a.Cells {
		if i == 0 || !slices.Equal(c.Settings, a.Cells[i-1].Settings) {
			batches = append(batches, nil)
		}
		batches[len(batches)-1] = append(batches[len(batches)-1], c)
	}
	return batches
}

// Caveats says which cells have no indices, or indices that need care. Along a list, each kind of
// caveat is given once.
func (a *Analysis) Caveats() []string {
	var caveats []string
	for _, cells := range a.cellsBySettings() {
		for _, caveat := range []func(c *Cell, where string) string{a.refusedCaveat, a.droppedCaveat, a.outlierCaveat} {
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

func (a *Analysis) refusedCaveat(c *Cell, where string) string {
	if c.Refused == "" {
		return ""
	}
	return fmt.Sprintf("no indices for %s%s: %s", a.Output.Name, where, c.Refused)
}

func (a *Analysis) droppedCaveat(c *Cell, where string) string {
	all := c.Dropped + c.Groups
	switch {
	case c.Refused != "" || c.Dropped == 0:
		return ""
	case c.Rows == 0:
		return fmt.Sprintf("%d of %d sample groups were dropped%s, because %s; the indices describe the rest", c.Dropped, all, where, a.missingReason(c))
	}
	instead := fmt.Sprintf("S1 comes from binning the %d points that have a value, and ST cannot be given", c.Rows)
	if a.Sweep.Sample.Kind == sweep.Morris {
		instead = "the effects come from every step whose two ends have a value"
	}
	return fmt.Sprintf("%d of %d sample groups are not whole%s, because %s. Dropping so many would bias the indices, so %s; they describe only the part of the ranges that has a value",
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
	return fmt.Sprintf("a few points, in %d of %d sample groups, hold most of the variance of %s%s, so they decide its indices and the intervals are too narrow; %s",
		c.Outliers, c.Groups+c.Dropped, a.Output.Name, where, advice)
}

// Print writes a table for each cell that has indices.
func (a *Analysis) Print(out io.Writer) error {
	w := tabwriter.NewWriter(out, 0, 0, 3, ' ', 0)
	of := a.Output.Name
	if a.Ranked {
		of = "the ranks of " + of
	}
	fmt.Fprintf(w, "Sensitivity of %s (%s design; ± is a 95%% bootstrap interval)\n", of, a.Sweep.Sample.Kind)
	for i, name := range a.Inputs {
		if members := a.Members(i); members != nil {
			fmt.Fprintf(w, "%s is %s\n", name, strings.Join(members, ", "))
		}
	}
	for _, cells := range a.cellsBySettings() {
		cells = slices.DeleteFunc(cells, func(c Cell) bool { return c.Refused != "" })
		if len(cells) > 0 && cells[0].Place != nil {
			a.printList(w, cells)
		} else if len(cells) > 0 {
			a.printCell(w, &cells[0])
		}
	}
	return w.Flush()
}

func (a *Analysis) format(e Estimate) string {
	switch {
	case !e.Defined():
		return "\t -"
	case a.Sweep.Sample.Kind == sweep.Morris: // these carry the output's unit
		return fmt.Sprintf("\t% .4g ± %.2g", e.Value, e.Conf)
	}
	return fmt.Sprintf("\t% .4f ± %.4f", e.Value, e.Conf)
}

// heading puts a cell's settings, if it has any, before a text.
func heading(c *Cell, text string) string {
	return strings.TrimPrefix(formatSettings(c.Settings)+": "+text, ": ")
}

func (a *Analysis) printCell(w io.Writer, c *Cell) {
	basis := fmt.Sprintf("%d groups, %d dropped", c.Groups, c.Dropped)
	if c.Rows > 0 {
		basis = fmt.Sprintf("the %d points that have a value", c.Rows)
	}
	fmt.Fprintf(w, "\n%s\nparameter\t %s\n", heading(c, basis), strings.Join(a.Statistics, "\t "))
	var pairs strings.Builder
	for i, estimates := range c.Indices {
		fmt.Fprint(w, a.Inputs[i])
		for k, e := range estimates {
			if j := k - len(a.Statistics); j < 0 {
				fmt.Fprint(w, a.format(e))
			} else if j > i && e.Defined() {
				fmt.Fprintf(&pairs, "%s × %s%s\n", a.Inputs[i], a.Inputs[j], a.format(e))
			}
		}
		fmt.Fprintln(w)
	}
	if pairs.Len() > 0 {
		fmt.Fprint(w, "\npair\t S2\n", pairs.String())
	}
}

// printList writes a table for each figure, with a line for each place and a column for each input.
func (a *Analysis) printList(w io.Writer, cells []Cell) {
	for k, statistic := range a.Statistics {
		fmt.Fprintf(w, "\n%s\n%s\t %s\n", heading(&cells[0], statistic), cells[0].Place.Name, strings.Join(a.Inputs, "\t "))
		for _, c := range cells {
			fmt.Fprint(w, c.Place.Text)
			for _, estimates := range c.Indices {
				fmt.Fprint(w, a.format(estimates[k]))
			}
			fmt.Fprintln(w)
		}
	}
}
