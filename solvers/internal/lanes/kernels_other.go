//go:build purego || !(amd64 || arm64)

package lanes

import "github.com/dielsweep/dielsweep/internal/isa"

func kernelFor(isa.Set, int) *kernel { return &portable }
