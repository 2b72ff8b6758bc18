//go:build !purego

package replicator

import "golang.org/x/sys/cpu"

var (
	avx2 = kernel{
		name:                  "avx2",
		supported:             cpu.X86.HasAVX2 && cpu.X86.HasFMA,
		assess:                assessAVX2,
		reproduce:             reproduceAVX2,
		integrateAndReproduce: integrateAndReproduceAVX2,
	}
	avx512 = kernel{
		name:                  "avx512",
		supported:             avx2.supported && cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL,
		assess:                assessAVX512,
		reproduce:             reproduceAVX512,
		integrateAndReproduce: integrateAndReproduceAVX512,
	}
	neon = kernel{name: "neon"}
)

func assessAVX2(s *state)
func reproduceAVX2(p *population)
func integrateAndReproduceAVX2(p *population)

func assessAVX512(s *state)
func reproduceAVX512(p *population)
func integrateAndReproduceAVX512(p *population)
