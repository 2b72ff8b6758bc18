//go:build linux

// Command bench measures dielsweep beside its peers, in one run, and prints the tables of
// docs/performance.md. Run it with bench/run on an otherwise idle machine.
//
// A peer is another program that does the same work; they are in bench/peers. Read main.go first: it
// lists the parts, each of which prints one or two tables. process.go starts and measures the programs.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"
)

// bench is one run of the benchmarks.
type bench struct {
	dir      string // scratch space
	programs string // where the coordinator and the worker are
	repeats  int
}

func main() {
	parts := []struct {
		name string
		run  func(*bench)
	}{
		{"solvers", (*bench).solvers}, {"exact", (*bench).exact}, {"sweeps", (*bench).sweeps}, {"games", (*bench).games},
		{"scripts", (*bench).scripts}, {"frames", (*bench).frames},
		{"feeding", (*bench).coordination}, {"fleet", (*bench).fleet}, {"huge", (*bench).huge},
	}
	only := flag.String("only", "solvers,exact,sweeps,games,scripts,frames,feeding,fleet,huge", "the parts to run")
	b := &bench{}
	flag.IntVar(&b.repeats, "repeats", 5, "runs of each short measurement; the median counts")
	flag.Parse()
	log.SetFlags(0)

	b.dir = must(os.MkdirTemp("", "dielsweep-bench"))
	b.programs = b.dir
	defer os.RemoveAll(b.dir) //nolint:errcheck // scratch space
	b.run("go", "build", "-o", b.dir, "./internal/testkit/coordinator", "./internal/testkit/worker", "github.com/nats-io/nats-server/v2")
	b.run("gcc", "-O3", "-march=native", "-ffast-math", "-o", b.path("replicator"), "bench/peers/replicator.c", "-lm")
	for _, part := range parts {
		if slices.Contains(strings.Split(*only, ","), part.name) {
			part.run(b)
		}
	}
}

// must returns v, or panics on an error, so that deferred calls stop the processes and remove the files of a failed run.
func must[T any](v T, err error) T {
	check(err)
	return v
}

func check(err error) {
	if err != nil {
		log.Panic(err)
	}
}

// medians returns the median of each measurement. It takes them in turn, round after round, so that a
// slow period of the machine affects them all alike.
func (b *bench) medians(measures ...func() float64) []float64 {
	samples := make([][]float64, len(measures))
	for range b.repeats {
		for i, measure := range measures {
			samples[i] = append(samples[i], measure())
		}
	}
	out := make([]float64, len(measures))
	for i := range out {
		out[i] = median(samples[i])
	}
	return out
}

// fewMedians is medians with at most three repeats. It is for long measurements, which vary less.
func (b *bench) fewMedians(measures ...func() float64) []float64 {
	fewer := *b
	fewer.repeats = min(b.repeats, 3)
	return fewer.medians(measures...)
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// header starts a Markdown table.
func header(cells ...string) {
	fmt.Println()
	row(cells...)
	fmt.Println(strings.Repeat("|---", len(cells)) + "|")
}

func row(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

func seconds(s float64) string {
	switch {
	case s < 1e-3:
		return fmt.Sprintf("%.3g µs", s*1e6)
	case s < 1:
		return fmt.Sprintf("%.3g ms", s*1e3)
	}
	return fmt.Sprintf("%.3g s", s)
}

func times(ratio float64) string {
	if ratio < 100 {
		return fmt.Sprintf("%.3g×", ratio)
	}
	return fmt.Sprintf("%.0f×", ratio)
}

func perSecond(n, s float64) string  { return fmt.Sprintf("%.0f/s", n/s) }
func megabytes(bytes float64) string { return fmt.Sprintf("%.0f MB", bytes/1e6) }
