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
	// The longest pause between tries doubles from firstPause to lastPause. Each pause is drawn at
	// random below it, so that a fleet that was told to slow down does not come back all at once.
	firstPause = 100 * time.Millisecond
	lastPause  = 5 * time.Second
	// patience is how long a busy server or a bad line is tried.
	patience = time.Minute
	// doubtfulTries is for any other failure. That is most likely a wrong setting, which must show soon.
	doubtfulTries = 3
)

// retry repeats a request, giving each try the time limit. It returns the last answer that it got,
// which says more than that the time ran out.
func (b *bucket) retry(ctx context.Context, limit time.Duration, request func(context.Context) error) error {
	var last error
	start, doubts := time.Now(), 0
	for pause := firstPause; ; pause = min(2*pause, lastPause) {
		try, cancel := context.WithTimeout(ctx, limit)
		err := request(try)
		cancel()
		answer := minio.ToErrorResponse(err)
		if err == nil || answer.StatusCode == http.StatusNotFound {
			return err
		}
		if last == nil || ctx.Err() == nil {
			last = err
		}
		if !passing(err) {
			doubts++
			if answer.StatusCode == http.StatusBadRequest || answer.StatusCode == http.StatusForbidden {
				b.keys.Expire() // they may have been replaced or have run out early
			}
		}
		if doubts == doubtfulTries || time.Since(start) > patience {
			return last
		}
		select {
		case <-ctx.Done():
			return last
		case <-time.After(rand.N(pause)):
		}
	}
}

// passing reports whether a failure is that of a busy server or of a transfer that was cut.
func passing(err error) bool {
	if answer := minio.ToErrorResponse(err); answer.StatusCode != 0 {
		return answer.StatusCode >= http.StatusInternalServerError ||
			slices.Contains([]int{http.StatusRequestTimeout, http.StatusTooManyRequests}, answer.StatusCode) ||
			slices.Contains([]string{"RequestTimeout", "IncompleteBody"}, answer.Code)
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
