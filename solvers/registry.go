package solvers

import (
	"github.com/dielsweep/dielsweep/solvers/internal/continuous"
	"github.com/dielsweep/dielsweep/solvers/internal/foodchain"
	"github.com/dielsweep/dielsweep/solvers/internal/habitat"
	"github.com/dielsweep/dielsweep/solvers/internal/twolayer"
)

// All returns the models that come with dielsweep.
func All() Registry {
	return Registry{
		habitat.Model{},
		foodchain.Model{},
		continuous.Model{},
		twolayer.Model{},
	}
}
