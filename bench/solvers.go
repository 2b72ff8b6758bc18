//go:build linux

package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"time"

	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// solve returns the time for one point, averaged over n solves in one job, and its fitnesses.
func solve(model string, n int, settings ...string) peerRun {
	m, _ := solvers.All().Find(model)
	solver, p := solvers.New(m, schema.Profiles), must(m.Spec().Point(settings...))
	prey, _ := m.Spec().Output("prey_fitness")
	predator, _ := m.Spec().Output("predator_fitness")
	run, begin := peerRun{Count: float64(n)}, time.Now()
	fill := func(_ int, to schema.Point) { copy(to, p) }
	check(solver.SolveEach(context.Background(), n, fill, func(_ int, _ schema.Point, r *schema.Result) bool {
		if r.Status == schema.Failed {
			log.Panic(r.Error)
		}
		run.Prey, run.Predator = r.Scalars[prey], r.Scalars[predator]
		return true
	}))
	run.Seconds = time.Since(begin).Seconds()
	return run
}

// agree panics unless a peer reached the same fitnesses, and so did the same work.
func agree(peer string, ours, theirs peerRun) {
	if math.Abs(ours.Prey-theirs.Prey) > 1e-6 || math.Abs(ours.Predator-theirs.Predator) > 1e-6 {
		log.Panicf("%s disagrees: %+v, and we have %+v", peer, theirs, ours)
	}
}

// fullRun is the number of replicator steps in the published scheme.
const fullRun = 2_000_000

func replicate(steps int, settings ...string) peerRun {
	r := solve("habitat", 1, append([]string{"b_max=0.1995", "method=replicator", "tolerance=0", fmt.Sprint("max_steps=", steps)}, settings...)...)
	r.Count = float64(steps)
	return r
}

// stepInC returns the seconds for a replicator step of the C peer. Unlike ours, it keeps no running mean.
func (b *bench) stepInC() float64 { return b.peer(b.path("replicator"), fmt.Sprint(fullRun)).each() }

// solvers measures single solves and replicator steps, beside Octave, C and Lemke's method.
func (b *bench) solvers() {
	const short = 10_000 // the orbit is chaotic, so longer runs diverge
	octave := func() peerRun {
		return b.peer("octave", "--no-gui", "--quiet", "bench/peers/replicator.m", fmt.Sprint(short))
	}
	agree("C", replicate(short, "estimate=last"), b.peer(b.path("replicator"), fmt.Sprint(short)))
	agree("Octave", replicate(short, "estimate=last"), octave())
	lemke := b.peer(python, "bench/peers/lemke.py")
	agree("Lemke", solve("habitat", 1, "b_max=0.1995"), lemke)

	m := b.medians(
		func() float64 { return replicate(fullRun).each() },
		func() float64 { return replicate(fullRun, "b_max=3").each() },
		b.stepInC,
		func() float64 { return octave().each() },
		func() float64 { return solve("habitat", 5000, "b_max=0.1995").each() },
		func() float64 { return solve("continuous", 100).each() },
	)
	step, deepStep, inOctave, exact, sky := m[0], m[1], m[3], m[4], m[5]
	cStep := m[2]
	header("work", "dielsweep", "peer", "ratio")
	row("replicator step, M = 30", seconds(step), "Octave "+seconds(inOctave), times(inOctave/step))
	row("", "", "C "+seconds(cStep), times(cStep/step))
	row("the same at b_max = 3", seconds(deepStep), "C "+seconds(cStep), times(cStep/deepStep))
	row("exact equilibrium, M = 30", seconds(exact), "Lemke "+seconds(lemke.each()), times(lemke.each()/exact))
	row("`continuous`, sky light", seconds(sky), "", "")
}
