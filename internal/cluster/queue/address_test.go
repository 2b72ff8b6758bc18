package queue

import "testing"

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
