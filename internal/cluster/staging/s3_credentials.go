package staging

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/minio/minio-go/v7/pkg/credentials"
)

// credentialSource fetches S3 credentials, from the environment, a file, a program or a token service. Messages to
// users call the credentials "keys".
type credentialSource func(*credentials.CredContext) (credentials.Value, error)

const (
	// rereadInterval is how long credentials without an expiry time are used before their source is asked again.
	rereadInterval = 5 * time.Minute
	// credentialsTimeout limits a request for credentials. The client has no such limit of its own.
	credentialsTimeout = 10 * time.Second
)

// renewingProvider is a [credentials.Provider] that renews credentials when half of their remaining life has passed. If
// a renewal fails, it goes on using the old credentials until they expire. It needs no lock, because
// [credentials.Credentials] makes one call at a time.
type renewingProvider struct {
	fetch   credentialSource
	current credentials.Value
	renewAt time.Time
}

func (p *renewingProvider) IsExpired() bool { return !time.Now().Before(p.renewAt) }

func (p *renewingProvider) Retrieve() (credentials.Value, error) {
	return p.RetrieveWithCredContext(&credentials.CredContext{})
}

func (p *renewingProvider) RetrieveWithCredContext(cc *credentials.CredContext) (credentials.Value, error) {
	ctx, cancel := context.WithTimeout(context.Background(), credentialsTimeout)
	defer cancel()
	fresh, err := p.fetch(&credentials.CredContext{Client: cc.Client, Context: ctx})
	if err == nil && fresh.AccessKeyID == "" {
		err = errors.New("their source gave none") // The client would otherwise send unsigned requests.
	}
	if err == nil {
		p.current = fresh
	} else if time.Now().After(p.current.Expiration) {
		return credentials.Value{}, fmt.Errorf("get keys for S3: %w", err)
	}
	interval := rereadInterval
	if !p.current.Expiration.IsZero() {
		interval = time.Until(p.current.Expiration) / 2
	}
	p.renewAt = time.Now().Add(interval)
	return p.current, nil
}
