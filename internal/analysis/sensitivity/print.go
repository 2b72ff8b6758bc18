package sensitivity

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
)

// allSettings returns the cell's settings, followed by its position if the output is a list.
func (c *Cell) allSettings() []Setting {
	if c.Position == nil {
		return c.Settings
	}
	return append(slices.Clone(c.Settings), *c.Position)
}

func formatSettings(settings []Setting) string {
	words := make([]string, len(settings))
	for i, s := range settings {
		if words[i] = s.Name + "=" + s.Text; !s.IsNumber {
			words[i] = s.Name + "=" + strconv.Quote(s.Text)
		}
	}
	return strings.Join(words, " ")
}

// Name returns the cell's settings and position, each as name=value.
func (c *Cell) Name() string { return formatSettings(c.allSettings()) }

// cellsBySettings splits a.Cells into batches that have the same settings. A batch has one entry, or one for each
// position if the output is a list.
func (a *Analysis) cellsBySettings() (batches [][]Cell) {
	for i, c := range a.Cells {
		if i == 0 || !slices.Equal(c.Settings, a.Cells[i-1].Settings) {
			batches = append(batches, nil)
		}
		batches[len(batches)-1] = append(batches[len(batches)-1], c)
	}
	return batches
}

// Print writes a table for each cell that has indices.
func (a *Analysis) Print(out io.Writer) error {
	w := tabwriter.NewWriter(out, 0, 0, 3, ' ', 0)
	subject := a.Output.Name
	if a.Ranked {
		subject = "the ranks of " + subject
	}
	fmt.Fprintf(w, "Sensitivity of %s (%s design; ± is a 95%% bootstrap interval)\n", subject, a.Sweep.Sample.Kind)
	for i, name := range a.Factors {
		if members := a.Members(i); members != nil {
			fmt.Fprintf(w, "%s is %s\n", name, strings.Join(members, ", "))
		}
	}
	for _, cells := range a.cellsBySettings() {
		cells = slices.DeleteFunc(cells, func(c Cell) bool { return c.Refusal != "" })
		if len(cells) > 0 && cells[0].Position != nil {
			a.printList(w, cells)
		} else if len(cells) > 0 {
			a.printCell(w, &cells[0])
		}
	}
	return w.Flush()
}

// format returns an estimate as one column of a table, with the tab that precedes it.
func (a *Analysis) format(e Estimate) string {
	switch {
	case !e.Defined():
		return "\t -"
	case a.Sweep.Sample.Kind == sweep.Morris: // these have the output's unit, and so can be of any magnitude
		return fmt.Sprintf("\t% .4g ± %.2g", e.Value, e.Conf)
	}
	return fmt.Sprintf("\t% .4f ± %.4f", e.Value, e.Conf)
}

// heading returns text with the cell's settings before it, if the cell has any.
func heading(c *Cell, text string) string {
	return strings.TrimPrefix(formatSettings(c.Settings)+": "+text, ": ")
}

// printCell writes a table with a line for each factor, and then a table of the second-order indices if there are any.
func (a *Analysis) printCell(w io.Writer, c *Cell) {
	basis := fmt.Sprintf("%d groups, %d dropped", c.Groups, c.Dropped)
	if c.Rows > 0 {
		basis = fmt.Sprintf("the %d points that have a value", c.Rows)
	}
	fmt.Fprintf(w, "\n%s\nparameter\t %s\n", heading(c, basis), strings.Join(a.Statistics, "\t "))
	var pairs strings.Builder
	for i, estimates := range c.Indices {
		fmt.Fprint(w, a.Factors[i])
		for k, e := range estimates {
			if j := k - len(a.Statistics); j < 0 {
				fmt.Fprint(w, a.format(e))
			} else if j > i && e.Defined() {
				fmt.Fprintf(&pairs, "%s × %s%s\n", a.Factors[i], a.Factors[j], a.format(e))
			}
		}
		fmt.Fprintln(w)
	}
	if pairs.Len() > 0 {
		fmt.Fprint(w, "\npair\t S2\n", pairs.String())
	}
}

// printList writes the indices of a list output in one cell. Each statistic gets a table, with a line for each position
// and a column for each factor.
func (a *Analysis) printList(w io.Writer, cells []Cell) {
	for k, statistic := range a.Statistics {
		fmt.Fprintf(w, "\n%s\n%s\t %s\n", heading(&cells[0], statistic), cells[0].Position.Name,
			strings.Join(a.Factors, "\t "))
		for _, c := range cells {
			fmt.Fprint(w, c.Position.Text)
			for _, estimates := range c.Indices {
				fmt.Fprint(w, a.format(estimates[k]))
			}
			fmt.Fprintln(w)
		}
	}
}
