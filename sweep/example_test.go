package sweep_test

import (
	"context"
	"fmt"
	"log"

	"github.com/dielsweep/dielsweep/solvers"
	"github.com/dielsweep/dielsweep/sweep"
)

func ExampleLoad() {
	s, err := sweep.Load("../examples/four-axes.yaml", solvers.All())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Len(), "points of", s.Model().Spec().Name)
	// Output: 2214 points of foodchain
}

func ExampleParse() {
	_, err := sweep.Parse("risk.yaml", []byte("model: twolayer\ngrid: {p: [0.5, 2]}"), solvers.All())
	fmt.Println(err)
	// Output: risk.yaml:2: p = 2 is out of range; it must be from 0 to 1 (no unit)
}

func ExampleSweep_Points() {
	s, err := sweep.Parse("risk.yaml", []byte("model: twolayer\ngrid: {p: [0.05, 0.11, 0.2]}"), solvers.All())
	if err != nil {
		log.Fatal(err)
	}
	spec := s.Model().Spec()
	risk, _ := spec.Param("p")
	share, _ := spec.Output("stationary_share")

	solver := solvers.New(s.Model(), s.Outputs())
	for point := range s.Points() {
		result, err := solver.Solve(context.Background(), point)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: at a risk of %g, %.0f%% stay\n", result.Status, point[risk], 100*result.Scalars[share])
	}
	// Output:
	// ok: at a risk of 0.05, 100% stay
	// ok: at a risk of 0.11, 10% stay
	// ok: at a risk of 0.2, 0% stay
}
