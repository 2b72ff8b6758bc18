package queue

import (
	"testing"

	"github.com/dielsweep/dielsweep/internal/design/points"
)

// FuzzOutcome checks that no accepted outcome has points beyond its job's span, or rows without a size.
func FuzzOutcome(f *testing.F) {
	key := JobKey{Span: points.Range{From: 0, To: 5}}
	for seed, valid := range map[string]bool{
		`{"shard":"x","ranges":"AAI","size":9}`: true, `{"until":3}`: true, "null": true,
		`{"shard":"x","ranges":"AAY","size":9}`: false, `{"shard":"x","ranges":"AAE","size":1e12}`: false,
		`{"shard":"x","size":9}`: false,
		`{"shard":"x","ranges":"AAI","size":9,"failures":[{"point":-1}]}`: false,
	} {
		if _, err := ParseOutcome([]byte(seed), key); (err == nil) != valid {
			f.Errorf("%s: %v", seed, err)
		}
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		o, err := ParseOutcome(data, key)
		if err == nil && len(o.Points) > 0 && (o.Points.Span().To > 5 || o.Size < 1) {
			t.Errorf("accepted %+v", o)
		}
	})
}

func TestParseNameInvertsJobKeyString(t *testing.T) {
	key := JobKey{"0123abcd", points.Range{From: 0, To: 1_000_000_000}, 7}
	sweepID, got, err := ParseName("0123456789abcdef." + key.String())
	if err != nil || got != key || sweepID != "0123456789abcdef" {
		t.Errorf("%s, %v, %v", sweepID, got, err)
	}
}
