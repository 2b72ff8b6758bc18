package staging

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/minio/minio-go/v7/pkg/credentials"
)

// credentialSource gets keys afresh: from a file, a program or a token service.
type credentialSource func(*credentials.CredContext) (credentials.Value, error)

const (
	// rereadInterval is how long keys without an expiry are kept before their source is asked again.
	rereadInterval = 5 * time.Minute
	// credentialsTimeout bounds a request for keys, which the client would wait on for ever.
	credentialsTimeout = 10 * time.Second
)

// renewingProvider is a [credentials.Provider] that renews keys halfway through what is left of their
// life, and keeps them while that fails. [credentials.Credentials] makes the calls one at a time.
type renewingProvider struct {
	fetch   credentialSource
	current credentials.Value
	renewAt time.Time
}

func (k *renewingProvider) IsExpired() bool { return !time.Now().Before(k.renewAt) }

func (k *renewingProvider) Retrieve() (credentials.Value, error) {
	return k.RetrieveWithCredContext(&credentials.CredContext{})
}

func (k *renewingProvider) RetrieveWithCredContext(cc *credentials.CredContext) (credentials.Value, error) {
	ctx, cancel := context.WithTimeout(context.Background(), credentialsTimeout)
	defer cancel()
	fresh, err := k.fetch(&credentials.CredContext{Client: cc.Client, Context: ctx})
	if err == nil && fresh.AccessKeyID == "" {
		err = errors.New("their source gave none") // and the client would go on without signing
	}
	if err == nil {
		k.current = fresh
	} else if time.Now().After(k.current.Expiration) {
		return credentials.Value{}, fmt.Errorf("get keys for S3: %w", err)
	}
	interval := rereadInterval
	if !k.current.Expiration.IsZero() {
		interval = time.Until(k.current.Expiration) / 2
	}
	k.renewAt = time.Now().Add(interval)
	return k.current, nil
}
