package staging_test

import (
	"bytes"
	"errors"
	"log/slog"
	"math/rand/v2"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"

	"github.com/dielsweep/dielsweep/internal/cluster/embedded"
	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/cluster/staging"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestEveryStoreConforms(t *testing.T) {
	server := testkit.Must(embedded.Start(t.TempDir(), "", ""))(t)
	defer server.Close()
	conn := testkit.Must(queue.Connect(t.Context(), server.Address(), 0, slog.New(slog.DiscardHandler)))(t)
	defer conn.Close()

	backend := s3mem.New()
	must(t, backend.CreateBucket("ocean"))
	s3 := httptest.NewServer(gofakes3.New(backend).Server())
	defer s3.Close()
	t.Setenv("AWS_ACCESS_KEY_ID", "id")
	t.Setenv("AWS_SECRET_ACCESS_KEY", "key")

	for kind, setting := range map[string]string{
		"nats":      "nats",
		"directory": "file://" + t.TempDir() + "/new",
		"s3":        "s3://ocean/a/b?region=us-east-1&endpoint=" + s3.URL,
	} {
		t.Run(kind, func(t *testing.T) {
			store := testkit.Must(staging.Parse(setting))(t)(conn)
			if store.Kind() != kind {
				t.Errorf("kind %s", store.Kind())
			}
			checkConformance(t, store)
		})
	}
}

// checkConformance checks the behaviour that every [staging.Store] must have. The largest shard is several pieces long.
func checkConformance(t *testing.T, store staging.Store) {
	ctx, ours, theirs := t.Context(), strings.Repeat("a", 16), strings.Repeat("b", 16)
	for range 2 {
		must(t, store.Prepare(ctx, queue.Settings{Replicas: 1, Expiry: time.Hour}))
	}
	must(t, staging.Probe(ctx, store))
	shards := map[string][]byte{
		staging.NewKey(ours):   make([]byte, 1),
		staging.NewKey(ours):   make([]byte, 3<<20+1),
		staging.NewKey(theirs): make([]byte, 999),
	}
	for key, data := range shards {
		testkit.Must(rand.NewChaCha8([32]byte{byte(len(data))}).Read(data))(t)
		must(t, store.Put(ctx, key, data))
	}
	holds := func(key string) bool {
		buffer := make([]byte, len(shards[key])+10)
		n, err := store.Get(ctx, key, buffer)
		if err == nil && !bytes.Equal(buffer[:n], shards[key]) || err != nil && !errors.Is(err, staging.ErrNotFound) {
			t.Fatalf("get %s: %d bytes, %v", key, n, err)
		}
		return err == nil
	}
	for key := range shards {
		if n, err := store.Get(ctx, key, make([]byte, 1)); !holds(key) || n != 1 || err != nil {
			t.Errorf("get one byte of %s: %d, %v", key, n, err)
		}
	}
	must(t, store.Clear(ctx, func(key string, written time.Time) bool {
		if time.Since(written).Abs() > 10*time.Minute {
			t.Errorf("%s was written at %v", key, written)
		}
		return strings.HasPrefix(key, ours)
	}))
	for key := range shards {
		if holds(key) != strings.HasPrefix(key, theirs) {
			t.Errorf("Clear was wrong about %s", key)
		}
		must(t, store.Delete(ctx, key))
		if holds(key) {
			t.Errorf("%s outlived Delete", key)
		}
	}
	must(t, store.Clear(ctx, func(key string, _ time.Time) bool {
		t.Errorf("%q is left", key)
		return false
	}))
}
