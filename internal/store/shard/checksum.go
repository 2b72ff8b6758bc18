package shard

import (
	"fmt"

	"github.com/zeebo/xxh3"
)

// Checksum returns the 64-bit XXH3 hash of data, in hexadecimal.
func Checksum(data []byte) string { return FormatChecksum(xxh3.Hash(data)) }

// FormatChecksum formats an XXH3 hash as [Checksum] does. It is for callers that hash a stream.
func FormatChecksum(sum uint64) string { return fmt.Sprintf("%016x", sum) }
