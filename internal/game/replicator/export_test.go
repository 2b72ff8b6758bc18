package replicator

// These are exported for reference_test.go. That test must be outside the package, because it imports reftest, which
// imports this package by way of the models.
var (
	EachKernel   = eachKernel
	Habitat      = habitatGame
	DenseFitness = denseFitness
	Marginals    = marginals
)
