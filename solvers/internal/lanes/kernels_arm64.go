//go:build !purego

package lanes

import "github.com/dielsweep/dielsweep/internal/isa"

var neon = kernel{2, [...]stepFunc{gameNEON, steadyNEON}}

func kernelFor(set isa.Set, _ int) *kernel {
	if set == isa.Portable {
		return &portable
	}
	return &neon
}

func gameNEON(head, layers []float64, links int)
func steadyNEON(head, layers []float64, links int)
