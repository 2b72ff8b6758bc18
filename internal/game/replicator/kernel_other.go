//go:build !(amd64 || arm64) || purego

package replicator

import "github.com/dielsweep/dielsweep/internal/isa"

// assemblyKernels is empty in this build, so the portable kernel is always used.
var assemblyKernels map[isa.Set]*kernel
