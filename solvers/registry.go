package solvers

import (
	"github.com/dielsweep/dielsweep/solvers/internal/twolayer"
)

// All returns the models that come with dielsweep.
func All() Registry {
	return Registry{
		twolayer.Model{},
	}
}
