//go:build !purego

package replicator

import "github.com/dielsweep/dielsweep/internal/isa"

var assemblyKernels = map[isa.Set]*kernel{
	isa.AVX2:   {prepareAVX2, reproduceAVX2, integrateAndReproduceAVX2},
	isa.AVX512: {prepareAVX512, reproduceAVX512, integrateAndReproduceAVX512},
}

func prepareAVX2(s *state)
func reproduceAVX2(p *population)
func integrateAndReproduceAVX2(p *population)

func prepareAVX512(s *state)
func reproduceAVX512(p *population)
func integrateAndReproduceAVX512(p *population)
