package cli

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/dustin/go-humanize"

	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/schema"
)

func newColumns(out io.Writer) *tabwriter.Writer { return tabwriter.NewWriter(out, 0, 0, 2, ' ', 0) }

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func size(bytes int64) string { return humanize.Bytes(uint64(bytes)) }

func duration(seconds float64) string {
	switch {
	case seconds < 10:
		return fmt.Sprintf("%.2g s", seconds)
	case seconds < 120:
		return fmt.Sprintf("%.0f s", seconds)
	case seconds < 2*3600:
		return fmt.Sprintf("%.0f min", seconds/60)
	case seconds < 48*3600:
		return fmt.Sprintf("%.1f h", seconds/3600)
	}
	return fmt.Sprintf("%.1f days", seconds/86400)
}

func rate(perSecond float64) string {
	if perSecond >= 100 {
		return fmt.Sprintf("%.0f/s", perSecond)
	}
	return fmt.Sprintf("%.3g/s", perSecond)
}

// printTally writes the counts as lines of a two-column table.
func printTally(w io.Writer, t *dataset.Tally, certificate, indent string) {
	var statuses, regimes []string
	for status := range schema.Failed + 1 {
		statuses = append(statuses, fmt.Sprintf("%d %s", t.Count(status), status))
	}
	fmt.Fprintf(w, "%sstatus\t%s\n", indent, strings.Join(statuses, ", "))
	for _, regime := range slices.Sorted(maps.Keys(t.ByRegime)) {
		regimes = append(regimes, fmt.Sprintf("%d %s", t.ByRegime[regime], regime))
	}
	if regimes != nil {
		fmt.Fprintf(w, "%sregime\t%s\n", indent, printable(strings.Join(regimes, ", ")))
	}
	if t.Warned > 0 {
		fmt.Fprintf(w, "%swarning\tin %s: %s\n", indent, plural(t.Warned, "ok row"), printable(t.WarnedText()))
	}
	if t.Count(schema.OK) > 0 && certificate != "" {
		fmt.Fprintf(w, "%s%s\tat most %.2g in the ok rows\n", indent, certificate, t.WorstOK)
	}
}
