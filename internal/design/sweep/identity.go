package sweep

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"

	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/schema"
)

// DesignID returns a hash that identifies the sweep's points, their order, their solver and the columns of their rows.
// Besides the stored text it covers the identities of 33 evenly spaced points. Two programs that would expand the same
// text differently therefore get different IDs.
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

// Identify writes point i of d, one of this sweep's designs, to p, resolves it, and returns its identity. A point that
// the model refuses still has an identity, under which its failed row is stored.
func (s *Sweep) Identify(d Design, i int, p schema.Point) rows.ID {
	labels := d.Point(i, p)
	_ = s.Resolve(p) // the worker gets the same error, and records it in the row
	return rows.Identify(s.Spec(), p, labels)
}

// IdentifyChanged is [Sweep.Identify] for an unresolved point whose values the caller has changed. It computes the
// derived values again, and resolves p in place.
func (s *Sweep) IdentifyChanged(p schema.Point, labels []string) rows.ID {
	for _, d := range s.Derived {
		p[d.Param] = s.Base[d.Param]
	}
	s.derive(p)
	_ = s.Resolve(p) // as in Identify
	return rows.Identify(s.Spec(), p, labels)
}

// Digest returns the SHA-256 of [Sweep.JSON], in hexadecimal. Unlike [Sweep.DesignID], it covers only the text.
func (s *Sweep) Digest() string {
	sum := sha256.Sum256(s.JSON())
	return hex.EncodeToString(sum[:])
}
