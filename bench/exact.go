//go:build linux

package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"log"
	"math"
	"os"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// exact measures the exact method beside general solvers, and beside the first release.
func (b *bench) exact() {
	header("layers", "dielsweep, in a job", "one point alone", "general solver, 8M unknowns", "ratio in a job", "ratio alone")
	for _, layers := range []int{30, 240} {
		b.besideGeneralSolvers(layers)
	}

	b.run("go", "build", "-o", b.path("sample"), "./bench/sample")
	source := b.releasedSource()
	check(os.CopyFS(source+"/bench/sample", os.DirFS("bench/sample")))
	b.run("go", "build", "-C", source, "-buildvcs=false", "-o", b.path("released-sample"), "./bench/sample")
	header("model", "layers", "random points", "certified at 1e-9", "iterations", "time for a point", releasedCommit, "ratio")
	for _, size := range [][2]int{{30, 10_000}, {240, 2000}, {1000, 400}} {
		b.besideRelease(habitatSample, size[0], size[1])
	}
	for _, size := range [][2]int{{30, 10_000}, {240, 2000}} {
		b.besideRelease(steadySample, size[0], size[1])
	}
}

func (b *bench) besideGeneralSolvers(layers int) {
	settings := []string{"b_max=0.1995", fmt.Sprint("M=", layers)}
	m := b.medians(
		func() float64 { return solve("habitat", 150_000/layers, settings...).each() },
		func() float64 { return solveAlone(30_000/layers, settings...) },
	)
	type namedRun struct {
		peerRun
		Solver string
	}
	var peers []namedRun
	check(json.Unmarshal(b.run(python, "bench/peers/compact.py", fmt.Sprint(layers)), &peers))
	slices.SortFunc(peers, func(a, b namedRun) int { return cmp.Compare(a.Seconds, b.Seconds) })
	ours := []string{fmt.Sprint(layers), seconds(m[0]), seconds(m[1])}
	for _, peer := range peers {
		agree(peer.Solver, solve("habitat", 1, settings...), peer.peerRun)
		row(append(ours, peer.Solver+" "+seconds(peer.Seconds), times(peer.Seconds/m[0]), times(peer.Seconds/m[1]))...)
		clear(ours)
	}
}

// hypercube is a Latin hypercube over b_max, sigma and more.
type hypercube struct{ name, model, fixed, vary string }

var (
	habitatSample = hypercube{"`habitat`", "habitat", "method: exact", "P0: {from: 0.01, to: 100, scale: log}, N0: {from: 10, to: 1e5, scale: log}"}
	steadySample  = hypercube{"`foodchain` C", "foodchain", "variant: C", "mu0: {from: 1e-4, to: 1e-2, scale: log}"}
)

// points returns the input of bench/sample. It gives every parameter that is not at its default.
func (h hypercube) points(layers, n int) (text []byte) {
	s := must(sweep.Parse("sample", fmt.Appendf(nil, `
model: %s
fixed: {M: %d, %s}
sample:
  design: lhs
  n: %d
  vary: {b_max: {from: 1e-3, to: 1e3, scale: log}, sigma: {from: 0, to: 1}, %s}`, h.model, layers, h.fixed, n, h.vary), solvers.All()))
	p := s.NewPoint()
	for i := range n {
		s.Point(i, p)
		for id, param := range s.Spec().Params {
			if value := param.Format(p[id]); value != param.Format(param.Default) {
				text = fmt.Appendf(text, "%s=%s ", param.Name, value)
			}
		}
		text = append(text, '\n')
	}
	return text
}

// sampleRun is what bench/sample prints.
type sampleRun struct {
	Seconds, Iterations float64
	Certified           int
	Depths              []float64
}

func (b *bench) besideRelease(h hypercube, layers, n int) {
	check(os.WriteFile(b.path("points"), h.points(layers, n), 0o666))
	var ours, released sampleRun
	timeOf := func(program string, run *sampleRun) func() float64 {
		return func() float64 {
			check(json.Unmarshal(b.run(b.path(program), h.model, b.path("points")), run))
			return run.Seconds / float64(n)
		}
	}
	m := b.medians(timeOf("sample", &ours), timeOf("released-sample", &released))
	const centimetre = 0.01
	apart := floats.Distance(ours.Depths, released.Depths, math.Inf(1))
	if ours.Certified < released.Certified || apart > centimetre {
		log.Panicf("%s disagrees on %s at M = %d: it certifies %d points and we %d, and depths differ by up to %g m",
			releasedCommit, h.name, layers, released.Certified, ours.Certified, apart)
	}
	row(h.name, fmt.Sprint(layers), fmt.Sprint(n), fmt.Sprint(ours.Certified), fmt.Sprintf("%.1f", ours.Iterations/float64(ours.Certified)),
		seconds(m[0]), seconds(m[1]), times(m[1]/m[0]))
}

// solveAlone returns the time for a habitat point that has no others to share the lanes with.
func solveAlone(n int, settings ...string) float64 {
	m, _ := solvers.All().Find("habitat")
	solver, p := solvers.New(m, schema.Profiles), must(m.Spec().Point(settings...))
	begin := time.Now()
	for range n {
		must(solver.Solve(context.Background(), p))
	}
	return time.Since(begin).Seconds() / float64(n)
}
