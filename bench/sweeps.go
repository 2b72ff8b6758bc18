//go:build linux

package main

import (
	"context"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

func exactSweep(points, layers int) string {
	return fmt.Sprintf("model: habitat\nfixed: {M: %d}\ngrid:\n  b_max: {from: 0.01, to: 100, points: %d, scale: log}\n  sigma: {from: 0.05, to: 0.95, points: 100}", layers, points/100)
}

func twolayerSweep(points int) string {
	return fmt.Sprintf("model: twolayer\ngrid:\n  p: {from: 0, to: 0.25, points: %d}\n  N: {from: 0.5, to: 10.5, points: 1000}", points/1000)
}

// bareLoop solves a sweep on all cores, throws the results away, and returns the seconds.
func bareLoop(text string) float64 {
	const block = 1000
	s := must(sweep.Parse("sweep", []byte(text), solvers.All()))
	var next atomic.Int64
	var threads sync.WaitGroup
	begin := time.Now()
	for range runtime.GOMAXPROCS(0) {
		threads.Go(func() {
			solver := solvers.New(s.Model, s.Want)
			for end := int(next.Add(block)); end <= s.Len(); end = int(next.Add(block)) {
				check(solver.SolveEach(context.Background(), block,
					func(i int, p schema.Point) { s.Point(end-block+i, p) },
					func(int, schema.Point, *schema.Result) bool { return true }))
			}
		})
	}
	threads.Wait()
	return time.Since(begin).Seconds()
}

// sweeps measures whole runs on this machine, beside a bare loop, the first release and Dask.
func (b *bench) sweeps() {
	released := b.released()
	header("exact points with profiles", "all in one process", "share of a bare loop", "with a broker, workers and a directory",
		"processor time for a point", releasedCommit, "ratio", "memory")
	for _, size := range [][2]int{{30, 400_000}, {240, 40_000}} {
		b.besideBareLoop(released, size[0], size[1])
	}

	const million = 1_000_000
	ours := b.medians(func() float64 { return b.sweep(twolayerSweep(million)).wall })[0] / million
	b.written(million)
	single, batched := b.peer(python, "bench/peers/dask_tasks.py", "20000", "1"), b.peer(python, "bench/peers/dask_tasks.py", fmt.Sprint(million), "1000")
	header("10⁶ `twolayer` points", "Dask, an empty task each", "ratio", "Dask, 1000 empty points a task", "ratio")
	row(perSecond(1, ours), perSecond(1, single.each()), times(single.each()/ours), perSecond(1, batched.each()), times(batched.each()/ours))
}

func (b *bench) besideBareLoop(released *bench, layers, points int) {
	text, n := exactSweep(points, layers), float64(points)
	var cpu, memory []float64
	m := b.fewMedians(
		func() float64 { return bareLoop(text) },
		func() float64 {
			u := b.sweep(text)
			b.written(points)
			cpu, memory = append(cpu, u.cpu), append(memory, u.memory)
			return u.wall
		},
		func() float64 {
			c := b.cluster(runtime.GOMAXPROCS(0), 1, "--staging", b.path("staging"))
			defer c.stop()
			return b.sweep(text, "--nats", c.url, "--staging", b.path("staging")).wall
		},
		func() float64 { return released.sweep(text).cpu },
	)
	bare, embedded, apart, before := m[0], m[1], m[2], m[3]
	row(fmt.Sprintf("%d at M = %d", points, layers), perSecond(n, embedded), percent(bare/embedded), percent(bare/apart),
		seconds(median(cpu)/n), seconds(before/n), times(before/median(cpu)), megabytes(median(memory)))
}
