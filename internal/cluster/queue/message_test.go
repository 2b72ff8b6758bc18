package queue

import (
	"testing"

	"github.com/dielsweep/dielsweep/internal/design/points"
)

func FuzzOutcome(f *testing.F) {
	key := JobKey{Span: points.Range{From: 0, To: 5}}
	for seed, sound := range map[string]bool{
		`{"shard":"x","ranges":"AAI","size":9}`: true, `{"until":3}`: true, "null": true,
		`{"shard":"x","ranges":"AAY","size":9}`: false, `{"shard":"x","ranges":"AAE","size":1e12}`: false, `{"shard":"x","size":9}`: false,
		`{"shard":"x","ranges":"AAI","size":9,"failures":[{"point":-1}]}`: false,
	} {
		if _, err := ParseOutcome([]byte(seed), key); (err == nil) != sound {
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

func TestKeysSurviveASubject(t *testing.T) {
	key := JobKey{"0123abcd", points.Range{From: 0, To: 1_000_000_000}, 7}
	if channel, got, err := ParseName("0123456789abcdef." + key.String()); err != nil || got != key || channel != "0123456789abcdef" {
		t.Errorf("%s, %v, %v", channel, got, err)
	}
}

func TestAddressHidesSecrets(t *testing.T) {
	for url, want := range map[string]string{
		"nats://me:pw@a:1,tls://tok@b": "nats://a:1,tls://b",
		"me:p@w@a:1, tok@b":            "a:1, b",
		"nats://a:1":                   "nats://a:1",
	} {
		if got := (Address{URL: url}).String(); got != want {
			t.Errorf("%s is shown as %s", url, got)
		}
	}
}
