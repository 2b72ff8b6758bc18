//go:build !purego

package replicator

import "github.com/dielsweep/dielsweep/internal/isa"

var assemblyKernels = map[isa.Set]*kernel{
	isa.NEON: {prepareNEON, reproduceNEON, integrateAndReproduceNEON},
}

func prepareNEON(s *state)
func reproduceNEON(p *population)
func integrateAndReproduceNEON(p *population)
