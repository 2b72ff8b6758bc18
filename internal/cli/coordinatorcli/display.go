package coordinatorcli

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/dielsweep/dielsweep/internal/cli"
	"github.com/dielsweep/dielsweep/internal/cluster/coordinator"
	"github.com/dielsweep/dielsweep/internal/cluster/staging"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
)

// Progress lines in a log come after firstLine, and then ever less often, down to one in lastLine.
const (
	firstLine = 2 * time.Second
	lastLine  = time.Minute
)

// display shows a run: a bar on a terminal, and plain lines anywhere else.
type display struct {
	out      io.Writer
	settings *cli.Settings
	sweep    *sweep.Sweep

	mu       sync.Mutex
	bar      *progressbar.ProgressBar
	start    time.Time
	nextLine time.Duration
	waiting  bool
}

func newDisplay(out io.Writer, settings *cli.Settings, s *sweep.Sweep) *display {
	return &display{out: out, settings: settings, sweep: s, start: time.Now(), nextLine: firstLine}
}

// terminalWidth returns 0 unless w is a terminal.
func terminalWidth(w io.Writer) int {
	f, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(f.Fd())) {
		return 0
	}
	if width, _, err := term.GetSize(int(f.Fd())); err == nil && width > 0 {
		return width
	}
	return 80
}

// Write puts text above the bar.
func (d *display) Write(text []byte) (int, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.bar != nil {
		_ = d.bar.Clear() // it is drawn again at the next tick
	}
	return d.out.Write(text)
}

func (d *display) Opened(warnings []string) {
	cli.Warn(d, warnings...)
	describeWater(d, d.sweep)
}

func (d *display) Notice(text string) { fmt.Fprintln(d, cli.Printable(text)) }

func (d *display) Listening(url string) {
	command, note := "worker --nats "+shellQuote(url)+modelFlag(d.sweep.Model), ""
	if s := d.settings.Staging; s != staging.InBroker && s != "" {
		if absolute, err := filepath.Abs(s); err == nil && !strings.Contains(s, "://") {
			s = absolute
		}
		command += " --staging " + shellQuote(s)
	}
	if absolute, err := filepath.Abs(d.settings.TokenFile); err == nil && d.settings.TokenFile != "" {
		command += " --token-file " + shellQuote(absolute)
	} else if d.settings.Broker.Token != "" {
		note = ", with DIELSWEEP_TOKEN set to the same token as here"
	}
	d.Notice(fmt.Sprintf("Start workers with this command%s:\n  %s", note, command))
}

func (d *display) Progress(p coordinator.Progress) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if width := terminalWidth(d.out); width > 0 && os.Getenv("TERM") != "dumb" {
		d.draw(p, width)
		return
	}
	elapsed, waiting := time.Since(d.start), p.WaitingFor != ""
	if elapsed >= d.nextLine || waiting != d.waiting {
		fmt.Fprintf(d.out, "%s %3d%% %s\n", time.Now().Format(time.TimeOnly), 100*p.Done/p.Total, describe(p))
		d.nextLine, d.waiting = elapsed+min(max(elapsed/2, firstLine), lastLine), waiting
	}
}

func (d *display) draw(p coordinator.Progress, width int) {
	const barWidth, frame = 14, 10
	if d.bar == nil {
		d.bar = progressbar.NewOptions(1000, progressbar.OptionSetWriter(d.out), progressbar.OptionSetWidth(barWidth),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false), progressbar.OptionShowDescriptionAtLineEnd())
	}
	// The bar would stop for good at its end, and a refinement has many rounds.
	_ = d.bar.Set(999 * p.Done / p.Total) // a terminal that cannot be written to is no reason to stop
	d.bar.Describe(fmt.Sprintf("%.*s", max(width-barWidth-frame, 0), describe(p)))
}

func (d *display) close() {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.bar != nil {
		_ = d.bar.Clear() // as above
		d.bar = nil
	}
}

func describe(p coordinator.Progress) string {
	parts := []string{fmt.Sprintf("%d/%d", p.Done, p.Total)}
	if p.Round > 0 {
		parts[0] = fmt.Sprintf("bisection %d: %s", p.Round, parts[0])
	}
	if p.Failed > 0 {
		parts = append(parts, fmt.Sprintf("%d failed", p.Failed))
	}
	if p.WaitingFor != "" {
		return cli.Printable(strings.Join(append(parts, "waiting for "+p.WaitingFor), ", "))
	}
	if p.SlowPoints != "" {
		return cli.Printable(strings.Join(append(parts, plural(p.Threads, "thread"), "waiting for "+p.SlowPoints), ", "))
	}
	if p.Left >= 0 {
		parts = append(parts, rate(p.Rate), duration(p.Left.Seconds())+" left")
	}
	return strings.Join(append(parts, plural(p.Workers, "worker"), plural(p.Threads, "thread")), ", ")
}
