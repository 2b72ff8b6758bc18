//go:build !purego

package lanes

import (
	"github.com/dielsweep/dielsweep/internal/isa"
)

var (
	avx2   = kernel{4, [...]stepFunc{gameAVX2, steadyAVX2}}
	avx512 = kernel{8, [...]stepFunc{gameAVX512, steadyAVX512}}
)

// kernelFor returns the kernel for about this many problems. If they fit in four lanes, it prefers AVX2 to AVX-512,
// whose other four lanes would only take up cache.
func kernelFor(set isa.Set, problems int) *kernel {
	switch {
	case set == isa.Portable:
		return &portable
	case set == isa.AVX2 || problems <= avx2.width:
		return &avx2
	}
	return &avx512
}

func gameAVX2(head, layers []float64, links int)
func gameAVX512(head, layers []float64, links int)
func steadyAVX2(head, layers []float64, links int)
func steadyAVX512(head, layers []float64, links int)
