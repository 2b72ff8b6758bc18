package staging

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/minio/minio-go/v7/pkg/credentials"
)

// keySource gets keys afresh: from a file, a program or a token service.
type keySource func(*credentials.CredContext) (credentials.Value, error)

const (
	// rereadKeys is how long keys without an expiry are kept before their source is asked again.
	rereadKeys = 5 * time.Minute
	// keyTime bounds a request for keys, which the client would wait on for ever.
	keyTime = 10 * time.Second
)

// renewingKeys is a [credentials.Provider] that renews keys halfway through what is left of their
// life, and keeps them while that fails. [credentials.Credentials] makes the calls one at a time.
type renewingKeys struct {
	fetch keySource
	held  credentials.Value
	renew time.Time
}

func (k *renewingKeys) IsExpired() bool { return !time.Now().Before(k.renew) }

func (k *renewingKeys) Retrieve() (credentials.Value, error) {
	return k.RetrieveWithCredContext(&credentials.CredContext{})
}

func (k *renewingKeys) RetrieveWithCredContext(cc *credentials.CredContext) (credentials.Value, error) {
	ctx, cancel := context.WithTimeout(context.Background(), keyTime)
	defer cancel()
	fresh, err := k.fetch(&credentials.CredContext{Client: cc.Client, Context: ctx})
	if err == nil && fresh.AccessKeyID == "" {
		err = errors.New("their source gave none") // and the client would go on without signing
	}
	if err == nil {
		k.held = fresh
	} else if time.Now().After(k.held.Expiration) {
		return credentials.Value{}, fmt.Errorf("get keys for S3: %w", err)
	}
	keep := rereadKeys
	if !k.held.Expiration.IsZero() {
		keep = time.Until(k.held.Expiration) / 2
	}
	k.renew = time.Now().Add(keep)
	return k.held, nil
}
