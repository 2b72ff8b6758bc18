//go:build linux

package main

import (
	"context"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/dielsweep/dielsweep/internal/sweep"
	"github.com/dielsweep/dielsweep/solvers"
)

func exactSweep(points int) string {
	return fmt.Sprintf("model: habitat\ngrid:\n  b_max: {from: 0.01, to: 100, points: %d, scale: log}\n  sigma: {from: 0.05, to: 0.95, points: 100}", points/100)
}

func twolayerSweep(points int) string {
	return fmt.Sprintf("model: twolayer\ngrid:\n  p: {from: 0, to: 0.25, points: %d}\n  N: {from: 0.5, to: 10.5, points: 1000}", points/1000)
}

// bareLoop solves a sweep on all cores and throws the results away.
func bareLoop(text string) float64 {
	const block = 100
	s := must(sweep.Parse("sweep", []byte(text), solvers.All()))
	var next atomic.Int64
	var threads sync.WaitGroup
	begin := time.Now()
	for range runtime.GOMAXPROCS(0) {
		threads.Go(func() {
			solver, p := solvers.New(s.Model, s.Want), s.NewPoint()
			for end := int(next.Add(block)); end <= s.Len(); end = int(next.Add(block)) {
				for i := end - block; i < end; i++ {
					s.Point(i, p)
					must(solver.Solve(context.Background(), p))
				}
			}
		})
	}
	threads.Wait()
	return time.Since(begin).Seconds()
}

func (b *bench) sweeps() {
	const n, million = 100_000, 1_000_000
	exact, cores := exactSweep(n), runtime.GOMAXPROCS(0)
	var cpu []float64
	apart := func(staging string) func() float64 {
		return func() float64 {
			c := b.cluster(cores, "--staging", staging)
			defer c.stop()
			return b.sweep(exact, "--nats", c.url, "--staging", staging).wall
		}
	}
	m := b.medians(
		func() float64 { return bareLoop(exact) },
		func() float64 {
			u := b.sweep(exact)
			_, size := b.written(n)
			cpu, b.bytesPerCPU = append(cpu, u.cpu/n), size/u.cpu
			return u.wall
		},
		apart("nats"), apart(b.path("staging")),
		func() float64 { return b.sweep(exact, "--workers", "1").wall },
		func() float64 { return b.onCores("0,1", exact).wall },
		func() float64 { return b.onCores("0", exact).wall },
		b.stepInC,
		func() float64 { return b.sweep(twolayerSweep(million)).wall },
	)
	bare, embedded, separate, shared, one, two, confined, cStep, twolayer := m[0], m[1], m[2], m[3], m[4], m[5], m[6], m[7], m[8]
	b.written(million)
	single, batched := b.peer(python, "bench/peers/dask_tasks.py", "20000", "1"), b.peer(python, "bench/peers/dask_tasks.py", fmt.Sprint(million), "1000")

	header("work", "dielsweep", "beside", "ratio", "target")
	steps := median(cpu) / cStep
	row("100,000 exact points with profiles, processor time for a point", seconds(median(cpu)), "C step "+seconds(cStep), fmt.Sprintf("%.0f steps", steps), target("250", steps <= 250))
	row("their throughput, embedded", perSecond(n, embedded), "bare loop "+perSecond(n, bare), percent(bare/embedded), target("85%", bare/embedded >= 0.85))
	row("with a separate broker and workers", perSecond(n, separate), "", percent(bare/separate), target("85%", bare/separate >= 0.85))
	row("the same, staging in a directory", perSecond(n, shared), "", percent(bare/shared), target("85%", bare/shared >= 0.85))
	row("two threads", perSecond(n, two), "one, on one core "+perSecond(n, confined), times(confined/two), target("1.85×", confined/two >= 1.85))
	row("", "", "one, with a core to spare "+perSecond(n, one), times(one/two), target("1.85×", one/two >= 1.85))
	gain := single.each() / (twolayer / million)
	row("10⁶ `twolayer` points", perSecond(million, twolayer), "Dask, an empty task each "+perSecond(1, single.each()), times(gain), target("50×", gain >= 50))
	row("", "", "Dask, 1000 empty points a task "+perSecond(1, batched.each()), times(batched.each()/(twolayer/million)), "")
}

func (b *bench) scale() {
	header("sweep", "time", "on disk", "coordinator", "a worker", "finding it finished")
	for _, c := range []struct {
		name   string
		text   func(int) string
		points int
	}{{"10⁶ `twolayer`", twolayerSweep, 1e6}, {"10⁷ `twolayer`", twolayerSweep, 1e7}, {"10⁶ exact", exactSweep, 1e6}} {
		fleet := b.cluster(runtime.GOMAXPROCS(0))
		run := b.sweep(c.text(c.points), "--nats", fleet.url)
		_, workers := fleet.stop()
		shards, size := b.written(c.points)
		again := measure(b.command()...)
		row(c.name, seconds(run.wall), fmt.Sprintf("%s in %d shards", megabytes(size), shards), megabytes(run.memory), megabytes(workers.memory),
			seconds(again.wall)+", "+megabytes(again.memory))
	}
	run := b.sweep(exactSweep(1e6))
	shards, size := b.written(1e6)
	row("10⁶ exact, all in one process", seconds(run.wall), fmt.Sprintf("%s in %d shards", megabytes(size), shards), megabytes(run.memory), "", "")
}
