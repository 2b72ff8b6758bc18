package solvers_test

import (
	"context"
	"fmt"
	"log"

	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

func Example() {
	model, _ := solvers.All().Find("habitat")
	spec := model.Spec()
	point, err := spec.Point("b_max=0.1995", "sigma=0.65")
	if err != nil {
		log.Fatal(err)
	}
	result, err := solvers.New(model, schema.Profiles).Solve(context.Background(), point)
	if err != nil {
		log.Fatal(err)
	}

	fitness, _ := spec.Output("prey_fitness")
	regime, _ := spec.Output("regime")
	night, _ := spec.Output("prey_night")
	fmt.Println(result.Status, spec.Outputs[regime].Choices[int(result.Scalars[regime])])
	fmt.Printf("fitness %.6f per day, in %d layers\n", result.Scalars[fitness], len(result.Lists[night]))
	// Output:
	// ok migrating
	// fitness 0.023390 per day, in 30 layers
}
