package staging_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"

	"github.com/dielsweep/dielsweep/internal/cluster/staging"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

// fault is a handler that answers a request wrongly, in place of the real server.
type fault func(w http.ResponseWriter, r *http.Request, server http.Handler)

// fakeS3 is an S3 server on the loopback interface, with one bucket called "ocean". It answers each request with the
// next of its faults, and answers properly when none is left.
type fakeS3 struct {
	url string

	mu       sync.Mutex
	faults   []fault
	requests int
	signer   string // who signed the last request
}

var signerPattern = regexp.MustCompile(`Credential=([^/]*)/\d+/([^/]*)`)

// signer returns the key id and the region that a request was signed with.
func signer(r *http.Request) string {
	if match := signerPattern.FindStringSubmatch(r.Header.Get("Authorization")); match != nil {
		return match[1] + " in " + match[2]
	}
	return "nobody"
}

// newFakeS3 starts a server, and points the S3 and STS endpoints at it. It also hides the user's own AWS settings.
func newFakeS3(t *testing.T) *fakeS3 {
	backend := s3mem.New()
	must(t, backend.CreateBucket("ocean"))
	f, handler := &fakeS3{}, gofakes3.New(backend).Server()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if next := f.record(r); next != nil {
			next(w, r, handler)
		} else {
			handler.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(server.Close)
	f.url = server.URL
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); strings.HasPrefix(name, "AWS_") {
			t.Setenv(name, "")
		}
	}
	t.Setenv("AWS_ENDPOINT_URL_S3", f.url)
	t.Setenv("AWS_ENDPOINT_URL_STS", f.url)
	t.Setenv("AWS_CONFIG_FILE", filepath.Join(t.TempDir(), "config"))
	t.Setenv("AWS_SHARED_CREDENTIALS_FILE", filepath.Join(t.TempDir(), "credentials"))
	return f
}

// record counts a request, and returns the fault to answer it with, or nil.
func (f *fakeS3) record(r *http.Request) (next fault) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.requests++
	f.signer = signer(r)
	if len(f.faults) > 0 {
		next, f.faults = f.faults[0], f.faults[1:]
	}
	return next
}

// fail makes the server answer the next requests with a fault, and resets the count of requests.
func (f *fakeS3) fail(times int, with fault) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.faults, f.requests = nil, 0
	for range times {
		f.faults = append(f.faults, with)
	}
}

// seen returns the number of requests since fail was called, and who signed the last.
func (f *fakeS3) seen() (requests int, signer string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.requests, f.signer
}

func openS3(t *testing.T) staging.Store {
	return testkit.Must(staging.Parse("s3://ocean/sweeps"))(t)(nil)
}

func setKeys(t *testing.T) {
	t.Setenv("AWS_ACCESS_KEY_ID", "variable")
	t.Setenv("AWS_SECRET_ACCESS_KEY", "hush")
	t.Setenv("AWS_REGION", "eu-north-1")
}

// refusal returns a fault that answers with an S3 error.
func refusal(status int, code string) fault {
	return func(w http.ResponseWriter, r *http.Request, _ http.Handler) {
		_, _ = io.Copy(io.Discard, r.Body) // The client may have hung up.
		w.WriteHeader(status)
		fmt.Fprintf(w, "<Error><Code>%s</Code><Message>%[1]s</Message></Error>", code)
	}
}

// hangUp drops the connection halfway through the request.
func hangUp(_ http.ResponseWriter, r *http.Request, _ http.Handler) {
	_, _ = io.CopyN(io.Discard, r.Body, r.ContentLength/2) // The client may have hung up.
	panic(http.ErrAbortHandler)
}

// halfAnswer returns a fault that sends half of the body. Without Content-Length, nothing in the answer shows the cut.
func halfAnswer(withLength bool) fault {
	return func(w http.ResponseWriter, r *http.Request, server http.Handler) {
		whole := httptest.NewRecorder()
		server.ServeHTTP(whole, r)
		w.Header().Set("Last-Modified", whole.Header().Get("Last-Modified"))
		if withLength {
			w.Header().Set("Content-Length", whole.Header().Get("Content-Length"))
		}
		_, _ = w.Write(whole.Body.Bytes()[:whole.Body.Len()/2]) // The client may have hung up.
	}
}

func TestS3RetriesTransientFaults(t *testing.T) {
	f := newFakeS3(t)
	setKeys(t)
	ctx, store, shard := t.Context(), openS3(t), bytes.Repeat([]byte("krill"), 100_000)
	slowDown := refusal(http.StatusServiceUnavailable, "SlowDown")
	key := staging.NewKey(strings.Repeat("a", 16))
	// Three permanent failures would end a request, so surviving three shows that a fault counts as transient.
	for name, with := range map[string]fault{
		"SlowDown": slowDown, "a cut": hangUp, "IncompleteBody": refusal(http.StatusBadRequest, "IncompleteBody"),
	} {
		f.fail(3, with)
		if err := store.Put(ctx, key, shard); err != nil {
			t.Fatalf("Put after %s: %v", name, err)
		}
	}
	for _, c := range []struct {
		name  string
		times int
		with  fault
	}{{"SlowDown", 3, slowDown}, {"a cut", 3, halfAnswer(true)}, {"a hidden cut", 1, halfAnswer(false)}} {
		f.fail(c.times, c.with)
		got := make([]byte, len(shard))
		if n, err := store.Get(ctx, key, got); err != nil || !bytes.Equal(got[:n], shard) {
			t.Errorf("Get after %s: %d bytes, %v", c.name, n, err)
		}
	}
	f.fail(3, slowDown)
	must(t, store.Clear(ctx, func(string, time.Time) bool { return true }))
	f.fail(0, nil)
	_, err := store.Get(ctx, key, shard)
	if requests, _ := f.seen(); !errors.Is(err, staging.ErrNotFound) || requests != 1 {
		t.Errorf("after Clear, Get gives %v in %d requests", err, requests)
	}
}

func TestS3ReportsPersistentFaults(t *testing.T) {
	f := newFakeS3(t)
	setKeys(t)
	store, shard, key := openS3(t), make([]byte, 100_000), staging.NewKey(strings.Repeat("a", 16))
	must(t, store.Put(t.Context(), key, shard))
	for want, with := range map[string]fault{
		"cut after 50000 of 100000 bytes": halfAnswer(true),
		"SlowDown":                        refusal(http.StatusServiceUnavailable, "SlowDown"),
	} {
		ctx, cancel := context.WithCancel(t.Context())
		f.fail(1000, func(w http.ResponseWriter, r *http.Request, server http.Handler) {
			if requests, _ := f.seen(); requests == 3 {
				cancel()
			}
			with(w, r, server)
		})
		if n, err := store.Get(ctx, key, shard); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %d bytes and %v, want %q", n, err, want)
		}
		cancel()
	}
	f.fail(1000, refusal(http.StatusForbidden, "AccessDenied"))
	err := store.Put(t.Context(), key, shard)
	if requests, _ := f.seen(); err == nil || requests > 4 { // One may be a late request of the loop above.
		t.Errorf("a refusal gives %v after %d requests", err, requests)
	}
}

func TestS3EndpointHasNoPath(t *testing.T) {
	f := newFakeS3(t)
	setKeys(t)
	for _, endpoint := range []string{
		f.url + "/storage/v1", f.url + "%3Fhush", strings.Replace(f.url, "//", "//me:hush@", 1),
	} {
		_, err := staging.Parse("s3://ocean?endpoint=" + endpoint)
		expectBadInput(t, err, "write "+f.url+",")
	}
	must(t, staging.Probe(t.Context(), testkit.Must(staging.Parse("s3://ocean?endpoint="+f.url+"/"))(t)(nil)))
}

// expectBadInput checks that err is an input error that contains want, and does not show the tests' secret, "hush".
func expectBadInput(t *testing.T, err error, want string) {
	t.Helper()
	_, bad := errors.AsType[*input.Error](err)
	if !bad || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hush") {
		t.Errorf("got %v, want bad input with %q and no secret", err, want)
	}
}
