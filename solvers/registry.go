package solvers

// All returns the models that come with dielsweep.
func All() Registry {
	return Registry{}
}
