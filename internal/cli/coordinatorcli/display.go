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

// Where there is no terminal, progress is printed as lines. The interval between two lines is half of
// the time that the run has taken so far, within these limits.
const (
	minLineInterval = 2 * time.Second
	maxLineInterval = time.Minute
)

// display is the [coordinator.Observer] that shows a run: as a bar on a terminal, as events to a
// [cli.Caller], and as plain lines anywhere else.
type display struct {
	out      io.Writer
	settings *cli.Settings
	sweep    *sweep.Sweep

	mu       sync.Mutex
	bar      *progressbar.ProgressBar
	start    time.Time
	nextLine time.Duration // after start, when the next line is due
	waiting  bool          // whether the last line said that the run is waiting
}

func newDisplay(out io.Writer, settings *cli.Settings, s *sweep.Sweep) *display {
	return &display{out: out, settings: settings, sweep: s, start: time.Now(), nextLine: minLineInterval}
}

// terminalWidth returns the width of a terminal in characters, or 0 if w is not a terminal.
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

// Write prints text above the bar. The log and the programs of model files write through it.
func (d *display) Write(text []byte) (int, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.bar != nil {
		_ = d.bar.Clear() // it is drawn again at the next tick
	}
	return d.out.Write(text)
}

func (d *display) Opened(warnings []string) {
	cli.Warn(d.out, warnings...) // there is no bar yet
	describeWater(d, d.sweep)
}

func (d *display) Notice(text string) { fmt.Fprintln(d, cli.Printable(text)) }

// Listening prints the command that starts a worker for this run.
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
	if caller, ok := d.out.(*cli.Caller); ok {
		caller.Send(cli.Event{Progress: &cli.Progress{Done: p.Done, Total: p.Total, Text: describeProgress(p)}})
		return
	}
	if width := terminalWidth(d.out); width > 0 && os.Getenv("TERM") != "dumb" {
		d.drawBar(p, width)
		return
	}
	elapsed, waiting := time.Since(d.start), p.WaitingFor != ""
	if elapsed >= d.nextLine || waiting != d.waiting {
		fmt.Fprintf(d.out, "%s %3d%% %s\n", time.Now().Format(time.TimeOnly), 100*p.Done/p.Total, describeProgress(p))
		d.nextLine, d.waiting = elapsed+min(max(elapsed/2, minLineInterval), maxLineInterval), waiting
	}
}

// drawBar updates the bar, and cuts its description to fit a terminal of this width.
func (d *display) drawBar(p coordinator.Progress, width int) {
	const barWidth, decorationWidth = 14, 10 // the decoration is the percentage and the bar's ends
	if d.bar == nil {
		d.bar = progressbar.NewOptions(1000, progressbar.OptionSetWriter(d.out), progressbar.OptionSetWidth(barWidth),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false), progressbar.OptionShowDescriptionAtLineEnd())
	}
	// A bar that reaches its end cannot be used again, and a refinement has many rounds, so it stops at 999.
	_ = d.bar.Set(999 * p.Done / p.Total) // a terminal that cannot be written to is no reason to stop
	d.bar.Describe(fmt.Sprintf("%.*s", max(width-barWidth-decorationWidth, 0), describeProgress(p)))
}

func (d *display) close() {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.bar != nil {
		_ = d.bar.Clear() // a terminal that cannot be written to is no reason to stop
		d.bar = nil
	}
}

func describeProgress(p coordinator.Progress) string {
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
		parts = append(parts, formatRate(p.Rate), formatDuration(p.Left.Seconds())+" left")
	}
	return strings.Join(append(parts, plural(p.Workers, "worker"), plural(p.Threads, "thread")), ", ")
}
