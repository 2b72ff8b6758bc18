//go:build !purego

package replicator

var (
	avx2   = kernel{name: "avx2"}
	avx512 = kernel{name: "avx512"}
	neon   = kernel{
		name:                  "neon",
		supported:             true,
		assess:                assessNEON,
		reproduce:             reproduceNEON,
		integrateAndReproduce: integrateAndReproduceNEON,
	}
)

func assessNEON(s *state)
func reproduceNEON(p *population)
func integrateAndReproduceNEON(p *population)
