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

// listTimeout is how long the list of all staged shards may take.
const listTimeout = time.Minute

// s3Store is a prefix in an S3 bucket, which must exist.
type s3Store struct {
	client         *minio.Client
	creds          *credentials.Credentials
	bucket, prefix string
}

// newS3Store reads s3://BUCKET/PREFIX?endpoint=URL&region=REGION. It does not use the network.
func newS3Store(u *url.URL) (*s3Store, error) {
	query := u.Query()
	account, err := findAccount(cmp.Or(query.Get("region"), os.Getenv("AWS_REGION")))
	if err != nil {
		return nil, err
	}
	endpoint, err := parseEndpoint(cmp.Or(query.Get("endpoint"), os.Getenv("AWS_ENDPOINT_URL_S3"), account.endpoint, "https://s3.amazonaws.com"))
	if err != nil {
		return nil, err
	}
	creds := credentials.New(&renewingProvider{fetch: account.source})
	client, err := minio.New(endpoint.Host, &minio.Options{
		Creds: creds, Secure: endpoint.Scheme == "https", Region: account.region,
		MaxRetries: 1, // the client's own do not cover a download's body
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

// parseEndpoint refuses what the client would drop. The text is not quoted, since it may hold a secret.
func parseEndpoint(text string) (*url.URL, error) {
	endpoint, err := url.Parse(text)
	if err != nil || endpoint.Host == "" || endpoint.Scheme != "http" && endpoint.Scheme != "https" {
		return nil, input.Errorf("the S3 endpoint must be a URL such as https://s3.example.org")
	}
	if strings.Trim(endpoint.Path, "/") != "" || endpoint.RawQuery != "" || endpoint.User != nil {
		return nil, input.Errorf("the S3 endpoint cannot have a path, a query or a login; write %s://%s, and put the bucket and folder in s3://BUCKET/PREFIX",
			endpoint.Scheme, endpoint.Host)
	}
	return endpoint, nil
}

func (*s3Store) Kind() string     { return "s3" }
func (b *s3Store) String() string { return "s3://" + b.bucket + "/" + b.prefix }

func (*s3Store) Prepare(context.Context, queue.Settings) error { return nil }

func (b *s3Store) Put(ctx context.Context, key string, data []byte) error {
	return b.retry(ctx, transferTimeout(len(data)), func(ctx context.Context) error {
		// One request, so that a killed worker leaves no parts behind. The shard has its own checksum.
		_, err := b.client.PutObject(ctx, b.bucket, b.prefix+key, bytes.NewReader(data), int64(len(data)),
			minio.PutObjectOptions{DisableMultipart: true, DisableContentSha256: true})
		return err
	})
}

// Get fills less than data only if the object itself is shorter. A download that is cut is an error.
func (b *s3Store) Get(ctx context.Context, key string, data []byte) (int, error) {
	var n int
	err := b.retry(ctx, transferTimeout(len(data)), func(ctx context.Context) (err error) {
		n, err = b.download(ctx, b.prefix+key, data)
		return err
	})
	if minio.ToErrorResponse(err).Code == minio.NoSuchKey {
		return 0, ErrNotFound
	}
	return n, err
}

func (b *s3Store) download(ctx context.Context, object string, data []byte) (int, error) {
	body, info, _, err := minio.Core{Client: b.client}.GetObject(ctx, b.bucket, object, minio.GetObjectOptions{})
	if err != nil {
		return 0, err
	}
	defer body.Close() //nolint:errcheck // only read
	n, readErr := io.ReadFull(body, data)
	if readErr == nil {
		return n, nil
	}
	if info.Size < 0 { // a proxy has dropped the length
		if info, err = b.client.StatObject(ctx, b.bucket, object, minio.StatObjectOptions{}); err != nil {
			return 0, err
		}
	}
	if int64(n) != info.Size {
		return 0, fmt.Errorf("the download was cut after %d of %d bytes: %w", n, info.Size, readErr)
	}
	return n, nil
}

func (b *s3Store) Delete(ctx context.Context, key string) error {
	return b.retry(ctx, transferTimeout(0), func(ctx context.Context) error {
		return b.client.RemoveObject(ctx, b.bucket, b.prefix+key, minio.RemoveObjectOptions{})
	})
}

func (b *s3Store) Clear(ctx context.Context, doomed func(string, time.Time) bool) error {
	written := map[string]time.Time{}
	err := b.retry(ctx, listTimeout, func(ctx context.Context) error {
		for object := range b.client.ListObjectsIter(ctx, b.bucket, minio.ListObjectsOptions{Prefix: b.prefix}) {
			if object.Err != nil {
				return object.Err
			}
			written[strings.TrimPrefix(object.Key, b.prefix)] = object.LastModified
		}
		return ctx.Err() // on which the list just ends
	})
	for key, when := range written {
		if ValidKey(key) && doomed(key, when) {
			if failure := b.Delete(ctx, key); failure != nil {
				return errors.Join(err, failure) // the rest would each take as long to fail
			}
		}
	}
	return err
}
