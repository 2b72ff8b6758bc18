//go:build linux

package main

import (
	"fmt"
	"os"
	"path/filepath"
)

// scripts measures what a point costs when its model, in Python, costs nothing. The sweeps are timed
// whole, from the start of the program to the last row on disk.
func (b *bench) scripts() {
	const n, script = 200_000, "bench/peers/trivial.py"
	check(os.Setenv("DIELSWEEP_PYTHON", python))
	model := fmt.Sprintf("name: trivial\nscript: %q\nparameters: {r: 2, x: 0.5}\noutputs: [y]\n", must(filepath.Abs(script)))
	check(os.WriteFile(b.path("trivial.yaml"), []byte(model), 0o666))
	sweep := fmt.Sprintf("model: trivial.yaml\ngrid: {r: {from: 0, to: 4, points: %d}}\n", n)

	whole := func(u usage) float64 {
		b.written(n)
		return u.wall / n
	}
	peer := func(args ...string) func() float64 {
		return func() float64 { return b.peer(python, append([]string{script, fmt.Sprint(n)}, args...)...).each() }
	}
	m := b.medians(
		func() float64 { return whole(b.onCores("0", sweep)) },
		func() float64 { return whole(b.sweep(sweep)) },
		peer("loop"), peer("pool", "1"), peer("pool"),
	)

	header("a trivial Python model at 200,000 points", "time for a point")
	row("dielsweep, all on one core", seconds(m[0]))
	row("dielsweep, all cores", seconds(m[1]))
	row("a plain Python loop", seconds(m[2]))
	row("`multiprocessing.Pool`, a task for each point", seconds(m[3]))
	row("`multiprocessing.Pool`, its default chunks", seconds(m[4]))
}
