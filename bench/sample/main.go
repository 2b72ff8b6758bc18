//go:build linux

// Command sample solves a list of points on one thread, for bench. It uses only the public packages,
// so that it also builds in the source of the first release.
//
//	sample MODEL FILE
//
// FILE has the settings of one point on each line.
package main

import (
	"context"
	"encoding/json"
	"log"
	"os"
	"strings"
	"syscall"
	"time"

	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

type (
	fillFunc = func(int, schema.Point)
	useFunc  = func(int, schema.Point, *schema.Result) bool
)

// solveEach solves the points as a worker of the same source does.
func solveEach(solver *solvers.Solver, points []schema.Point, use useFunc) error {
	type batching interface {
		SolveEach(context.Context, int, fillFunc, useFunc) error
	}
	if s, ok := any(solver).(batching); ok {
		return s.SolveEach(context.Background(), len(points), func(i int, p schema.Point) { copy(p, points[i]) }, use)
	}
	for i, p := range points {
		r, err := solver.Solve(context.Background(), p)
		if err != nil {
			return err
		}
		use(i, p, r)
	}
	return nil
}

func processorTime() time.Duration {
	var usage syscall.Rusage
	check(syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	model, _ := solvers.All().Find(os.Args[1])
	text, err := os.ReadFile(os.Args[2])
	check(err)
	var points []schema.Point
	for line := range strings.Lines(string(text)) {
		p, err := model.Spec().Point(strings.Fields(line)...)
		check(err)
		points = append(points, p)
	}

	var run struct {
		Seconds, Iterations float64
		Certified           int
		Depths              []float64 // of the predators by day, which are unique
	}
	iterations, _ := model.Spec().Output("iterations")
	depth, _ := model.Spec().Output("predator_depth_day")
	run.Depths = make([]float64, len(points))
	begin := processorTime()
	check(solveEach(solvers.New(model, schema.Profiles), points, func(i int, _ schema.Point, r *schema.Result) bool {
		if r.Status == schema.OK {
			run.Certified++
			run.Iterations += r.Scalars[iterations]
		}
		if !schema.IsNull(r.Scalars[depth]) {
			run.Depths[i] = r.Scalars[depth]
		}
		return true
	}))
	run.Seconds = (processorTime() - begin).Seconds()
	check(json.NewEncoder(os.Stdout).Encode(run))
}
