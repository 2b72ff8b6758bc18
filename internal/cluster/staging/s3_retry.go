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
	// The limit on the pause between attempts doubles from initialBackoff to maxBackoff. Each pause is drawn at random
	// below the limit, so that workers that were all told to slow down do not all come back at once.
	initialBackoff = 100 * time.Millisecond
	maxBackoff     = 5 * time.Second
	// maxRetryTime is how long a request is retried after transient failures.
	maxRetryTime = time.Minute
	// maxPermanentFailures is how many other failures end a request. Their likeliest cause is a wrong setting, which
	// the user should hear of soon.
	maxPermanentFailures = 3
)

// retry calls request until it succeeds, reports "not found", or reaches one of the limits above. Each attempt has the
// given timeout. If ctx ends during a retry, the error of the attempt before is returned, because it tells the user
// more than that time ran out.
func (s *s3Store) retry(ctx context.Context, timeout time.Duration, request func(context.Context) error) error {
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
				s.creds.Expire() // The credentials may have been replaced, or may have expired early.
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

// isTransient reports whether a failure is likely to pass: a busy server, a timeout, or a transfer that was cut off. A
// failure to connect, an untrusted certificate and a wrong scheme suggest a wrong setting, and are not transient.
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
