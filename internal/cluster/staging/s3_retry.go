package staging

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/minio/minio-go/v7"
)

const (
	// The longest pause between tries doubles from initialBackoff to maxBackoff. Each pause is drawn at
	// random below it, so that a fleet that was told to slow down does not come back all at once.
	initialBackoff = 100 * time.Millisecond
	maxBackoff     = 5 * time.Second
	// maxRetryTime is how long a busy server or a bad line is tried.
	maxRetryTime = time.Minute
	// maxPermanentFailures is for any other failure. That is most likely a wrong setting, which must show soon.
	maxPermanentFailures = 3
)

// retry repeats a request, giving each try the time limit. It returns the last answer that it got,
// which says more than that the time ran out.
func (b *s3Store) retry(ctx context.Context, timeout time.Duration, request func(context.Context) error) error {
	var lastErr error
	start, permanentFailures := time.Now(), 0
	for backoff := initialBackoff; ; backoff = min(2*backoff, maxBackoff) {
		attempt, cancel := context.WithTimeout(ctx, timeout)
		err := request(attempt)
		cancel()
		response := minio.ToErrorResponse(err)
		if err == nil || response.StatusCode == http.StatusNotFound {
			return err
		}
		if lastErr == nil || ctx.Err() == nil {
			lastErr = err
		}
		if !isTransient(err) {
			permanentFailures++
			if response.StatusCode == http.StatusBadRequest || response.StatusCode == http.StatusForbidden {
				b.creds.Expire() // they may have been replaced or have run out early
			}
		}
		if permanentFailures == maxPermanentFailures || time.Since(start) > maxRetryTime {
			return lastErr
		}
		select {
		case <-ctx.Done():
			return lastErr
		case <-time.After(rand.N(backoff)):
		}
	}
}

// isTransient reports whether a failure is that of a busy server or of a transfer that was cut.
func isTransient(err error) bool {
	if response := minio.ToErrorResponse(err); response.StatusCode != 0 {
		return response.StatusCode >= http.StatusInternalServerError ||
			slices.Contains([]int{http.StatusRequestTimeout, http.StatusTooManyRequests}, response.StatusCode) ||
			slices.Contains([]string{"RequestTimeout", "IncompleteBody"}, response.Code)
	}
	if failure, ok := errors.AsType[*net.OpError](err); ok {
		return failure.Op == "read" || failure.Op == "write"
	}
	if _, ok := errors.AsType[*url.Error](err); ok {
		_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
		return !untrusted && !errors.Is(err, http.ErrSchemeMismatch)
	}
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, context.DeadlineExceeded)
}
