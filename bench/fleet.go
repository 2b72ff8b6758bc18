//go:build linux

package main

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

// coordination measures what a million exact points with profiles cost the coordinator and the broker,
// beside the first release.
func (b *bench) coordination() {
	const n = 1_000_000
	released := b.released()
	header("10⁶ exact points with profiles", "coordinator and broker", "of which the broker", releasedCommit, "share", "cores of solving for each of theirs")
	for _, staging := range []string{b.path("staging"), "nats"} {
		var broker, workers []float64
		cost := func(b *bench) func() float64 {
			return func() float64 {
				c := b.cluster(2, 1, "--staging", staging)
				run := b.sweep(exactSweep(n, 30), "--nats", c.url, "--staging", staging)
				server, all := c.stop()
				b.written(n)
				if b != released {
					broker, workers = append(broker, server.cpu), append(workers, all.cpu)
				}
				return run.cpu + server.cpu
			}
		}
		m := b.fewMedians(cost(b), cost(released))
		where := "directory staging"
		if staging == "nats" {
			where = "NATS staging"
		}
		row(where, seconds(m[0]), seconds(median(broker)), seconds(m[1]), percent(m[0]/m[1]), fmt.Sprintf("%.0f", median(workers)/m[0]))
	}
}

// fleet keeps 10,240 threads, whose solver only sleeps, at work for two minutes, and then idle.
func (b *bench) fleet() {
	const workers, threads, sleep, rounds = 80, 128, 5, 24
	c := b.cluster(workers, threads)
	points := workers * threads * rounds
	before := c.processorTime()
	p := b.start(fmt.Sprintf("model: probe\nfixed: {sleep: %d}\ngrid: {x: {from: 1, to: %d, step: 1}}", sleep, points), "--nats", c.url)
	run := p.wait()
	busy := c.processorTime() - before
	b.written(points)

	const rest = time.Minute
	time.Sleep(10 * time.Second)
	before = c.processorTime()
	time.Sleep(rest)
	idle := c.processorTime() - before
	c.stop()
	suspected := strings.Count(p.stderr.String(), "fallen silent")
	for _, w := range c.workers {
		suspected += strings.Count(w.stderr.String(), "process of its own")
	}
	header("80 workers of 128 threads", "sweep", "threads busy", "jobs suspected", "coordinator", "broker and workers", "the same, idle")
	row(fmt.Sprintf("%d points of %d s", points, sleep), seconds(run.wall), percent(sleep*rounds/run.wall), strconv.Itoa(suspected),
		percent(run.cpu/run.wall)+" of a core", percent(busy/run.wall), percent(idle/rest.Seconds()))
}

// processorTime returns the seconds that the broker and the workers have run so far.
func (c *cluster) processorTime() float64 {
	var sum time.Duration
	for _, p := range append([]*process{c.broker}, c.workers...) {
		var clock unix.Timespec
		check(unix.ClockGettime(int32(^p.cmd.Process.Pid<<3|2), &clock)) // Linux's name for a process's own clock
		sum += time.Duration(clock.Nano())
	}
	return sum.Seconds()
}

// huge runs 10⁸ points, kills the coordinator half-way, and resumes.
func (b *bench) huge() {
	const n = 100_000_000
	c := b.cluster(2, 1, "--staging", b.path("staging"))
	defer c.stop()
	args := []string{"--nats", c.url, "--staging", b.path("staging")}
	first := b.start(twolayerSweep(n)+"\noutputs: [scalars]", args...)
	for b.committed() < n/2 {
		time.Sleep(time.Second)
	}
	check(first.cmd.Process.Kill())
	killed := first.wait(-1)
	resumed := measure(append(b.command(), args...)...)
	shards, size := b.written(n)
	again := measure(b.command()...)
	header("10⁸ `twolayer` points, scalars", "time", "coordinator's memory")
	row("until it is killed, half-way", seconds(killed.wall), megabytes(killed.memory))
	row(fmt.Sprintf("resumed, to %s in %d shards", megabytes(size), shards), seconds(resumed.wall), megabytes(resumed.memory))
	row("finding it finished", seconds(again.wall), megabytes(again.memory))
}

// committed counts the rows in "out", from the row counts in the shards' names.
func (b *bench) committed() (rows int) {
	shards, _ := os.ReadDir(b.path("out/points")) // it may not be there yet
	for _, shard := range shards {
		rows += must(strconv.Atoi(strings.Split(shard.Name(), "-")[2]))
	}
	return rows
}
