package sweep

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
)

// DesignID names a sweep's points, their order and their solver. It takes in the identities of some
// of the points too, so that two programs that would expand one text differently disagree on it.
func (s *Sweep) DesignID() string {
	const probes = 32
	hash := sha256.New()
	fmt.Fprintln(hash, s.Digest())
	for _, f := range s.Layout().Fields() {
		fmt.Fprintln(hash, f.Name, f.TypeName())
	}
	p := s.NewPoint()
	for k := range probes + 1 {
		fmt.Fprintln(hash, s.Identify(s, k*(s.Len()-1)/probes, p))
	}
	return hex.EncodeToString(hash.Sum(nil)[:12])
}
