package staging

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/input"
)

// listTimeout is how long one attempt to list all staged shards may take.
const listTimeout = time.Minute

// s3Store keeps shards under a prefix in an S3 bucket. The bucket must already exist.
type s3Store struct {
	client         *minio.Client
	creds          *credentials.Credentials
	bucket, prefix string
}

// newS3Store returns the store for s3://BUCKET/PREFIX?endpoint=URL&region=REGION. It does not use the network.
func newS3Store(u *url.URL) (*s3Store, error) {
	query := u.Query()
	account, err := findAccount(cmp.Or(query.Get("region"), os.Getenv("AWS_REGION")))
	if err != nil {
		return nil, err
	}
	endpoint, err := parseEndpoint(cmp.Or(query.Get("endpoint"), os.Getenv("AWS_ENDPOINT_URL_S3"),
		account.endpoint, "https://s3.amazonaws.com"))
	if err != nil {
		return nil, err
	}
	creds := credentials.New(&renewingProvider{fetch: account.source})
	client, err := minio.New(endpoint.Host, &minio.Options{
		Creds: creds, Secure: endpoint.Scheme == "https", Region: account.region,
		MaxRetries: 1, // The client cannot retry a download that is cut partway, so s3Store.retry does all retrying.
	})
	if err != nil {
		return nil, input.Errorf("the S3 endpoint is not usable: %v", err)
	}
	prefix := strings.Trim(u.Path, "/")
	if prefix != "" {
		prefix += "/"
	}
	return &s3Store{client, creds, u.Host, prefix}, nil
}

// parseEndpoint parses the URL of an S3 server. It refuses a path, query or login, which the client would silently
// ignore. Its errors do not quote the text, which may hold a secret.
func parseEndpoint(text string) (*url.URL, error) {
	endpoint, err := url.Parse(text)
	if err != nil || endpoint.Host == "" || endpoint.Scheme != "http" && endpoint.Scheme != "https" {
		return nil, input.Errorf("the S3 endpoint must be a URL such as https://s3.example.org")
	}
	if strings.Trim(endpoint.Path, "/") != "" || endpoint.RawQuery != "" || endpoint.User != nil {
		return nil, input.Errorf("the S3 endpoint cannot have a path, a query or a login; "+
			"write %s://%s, and put the bucket and folder in s3://BUCKET/PREFIX",
			endpoint.Scheme, endpoint.Host)
	}
	return endpoint, nil
}

func (*s3Store) Kind() string     { return "s3" }
func (s *s3Store) String() string { return "s3://" + s.bucket + "/" + s.prefix }

func (*s3Store) Prepare(context.Context, queue.Settings) error { return nil }

func (s *s3Store) Put(ctx context.Context, key string, data []byte) error {
	return s.retry(ctx, transferTimeout(len(data)), func(ctx context.Context) error {
		// Upload in a single request, because a worker that is killed during a multipart upload would leave parts
		// behind. Skip the SHA-256 of the body, because the shard has a checksum of its own.
		_, err := s.client.PutObject(ctx, s.bucket, s.prefix+key, bytes.NewReader(data), int64(len(data)),
			minio.PutObjectOptions{DisableMultipart: true, DisableContentSha256: true})
		return err
	})
}

// Get returns fewer bytes than data holds only if the object itself is that short. A download that is cut off is
// retried, and is an error if that does not help.
func (s *s3Store) Get(ctx context.Context, key string, data []byte) (int, error) {
	var n int
	err := s.retry(ctx, transferTimeout(len(data)), func(ctx context.Context) (err error) {
		n, err = s.download(ctx, s.prefix+key, data)
		return err
	})
	if minio.ToErrorResponse(err).Code == minio.NoSuchKey {
		return 0, ErrNotFound
	}
	return n, err
}

// download makes one attempt to read an object into data.
func (s *s3Store) download(ctx context.Context, object string, data []byte) (int, error) {
	body, info, _, err := minio.Core{Client: s.client}.GetObject(ctx, s.bucket, object, minio.GetObjectOptions{})
	if err != nil {
		return 0, err
	}
	defer body.Close() //nolint:errcheck // only read
	n, readErr := io.ReadFull(body, data)
	if readErr == nil {
		return n, nil
	}
	if info.Size < 0 { // A proxy has dropped the Content-Length header, so ask for the size.
		if info, err = s.client.StatObject(ctx, s.bucket, object, minio.StatObjectOptions{}); err != nil {
			return 0, err
		}
	}
	if int64(n) != info.Size {
		return 0, fmt.Errorf("the download was cut after %d of %d bytes: %w", n, info.Size, readErr)
	}
	return n, nil
}

func (s *s3Store) Delete(ctx context.Context, key string) error {
	return s.retry(ctx, transferTimeout(0), func(ctx context.Context) error {
		return s.client.RemoveObject(ctx, s.bucket, s.prefix+key, minio.RemoveObjectOptions{})
	})
}

func (s *s3Store) Clear(ctx context.Context, shouldDelete func(string, time.Time) bool) error {
	written := map[string]time.Time{}
	err := s.retry(ctx, listTimeout, func(ctx context.Context) error {
		for object := range s.client.ListObjectsIter(ctx, s.bucket, minio.ListObjectsOptions{Prefix: s.prefix}) {
			if object.Err != nil {
				return object.Err
			}
			written[strings.TrimPrefix(object.Key, s.prefix)] = object.LastModified
		}
		return ctx.Err() // When the context ends, the iterator stops without an error.
	})
	for key, when := range written {
		if ValidKey(key) && shouldDelete(key, when) {
			if failure := s.Delete(ctx, key); failure != nil {
				return errors.Join(err, failure) // Stop, because each of the others would take as long to fail.
			}
		}
	}
	return err
}
