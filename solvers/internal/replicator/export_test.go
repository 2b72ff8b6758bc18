package replicator

// For the reference test, which lives outside the package because reftest imports the models that import it.
var (
	EachKernel   = eachKernel
	Habitat      = habitat
	DenseFitness = denseFitness
	Marginals    = marginals
)
