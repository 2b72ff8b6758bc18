package coordinatorcli

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/dustin/go-humanize"

	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/design/modelfile"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/shard"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// newTabWriter returns a writer that aligns tab-separated cells in columns.
func newTabWriter(out io.Writer) *tabwriter.Writer { return tabwriter.NewWriter(out, 0, 0, 2, ' ', 0) }

// plural writes a count with its noun, as in "1 point" and "2 points".
func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func formatSize(bytes int64) string { return humanize.Bytes(uint64(bytes)) }

func formatDuration(seconds float64) string {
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

func formatRate(perSecond float64) string {
	if perSecond >= 100 {
		return fmt.Sprintf("%.0f/s", perSecond)
	}
	return fmt.Sprintf("%.3g/s", perSecond)
}

// printTally writes the counts as lines of a two-column table.
func printTally(w io.Writer, t *shard.Tally, certificate, indent string) {
	var statuses, regimes []string
	for status := range schema.Failed + 1 {
		statuses = append(statuses, fmt.Sprintf("%d %s", t.Count(status), status))
	}
	fmt.Fprintf(w, "%sstatus\t%s\n", indent, strings.Join(statuses, ", "))
	for _, regime := range slices.Sorted(maps.Keys(t.ByRegime)) {
		regimes = append(regimes, fmt.Sprintf("%d %s", t.ByRegime[regime], regime))
	}
	if regimes != nil {
		fmt.Fprintf(w, "%sregime\t%s\n", indent, cli.Printable(strings.Join(regimes, ", ")))
	}
	if t.Warned > 0 {
		fmt.Fprintf(w, "%swarning\tin %s: %s\n", indent, plural(t.Warned, "ok row"), cli.Printable(t.WarnedText()))
	}
	if t.Count(schema.OK) > 0 && certificate != "" {
		fmt.Fprintf(w, "%s%s\tat most %.2g in the ok rows\n", indent, certificate, t.WorstOK)
	}
}

func printJSON[T any](out io.Writer, v T) error {
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	return encoder.Encode(v)
}

var shellSafe = regexp.MustCompile(`^[\w./:=@%+,-]+$`)

// shellQuote makes a path or a setting one word of a command that the user may paste.
func shellQuote(text string) string {
	if shellSafe.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// modelFlag returns the flag --model that another command needs to solve this model, with a space
// before it. It is empty for a built-in model.
func modelFlag(m solvers.Model) string {
	file, ok := m.(*modelfile.Model)
	if !ok {
		return ""
	}
	path := "FILE"
	if files := file.Files(); files != nil {
		path = files[0]
		if absolute, err := filepath.Abs(path); err == nil {
			path = absolute
		}
	}
	return " --model " + shellQuote(path)
}

// programCommand returns what the user would type to start this program again.
func programCommand() string {
	if strings.Contains(os.Args[0], "go-build") { // the temporary copy that `go run` makes
		return "go run ./cmd/coordinator"
	}
	return cli.Printable(shellQuote(os.Args[0]))
}

// describeWater says which of a sweep's profiles are measured and which idealised.
func describeWater(out io.Writer, s *sweep.Sweep) {
	if s.Water == nil {
		return
	}
	fmt.Fprintln(out, "Water of", cli.Printable(s.Water.Summary()))
}
