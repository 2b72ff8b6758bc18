//go:build !(amd64 || arm64) || purego

package replicator

// Known by name on every architecture, so that forcing one says why it cannot run.
var (
	avx2   = kernel{name: "avx2"}
	avx512 = kernel{name: "avx512"}
	neon   = kernel{name: "neon"}
)
