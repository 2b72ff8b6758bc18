package staging

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/queue"
)

// bucket is a prefix in an S3 bucket, which must exist.
type bucket struct {
	client       *minio.Client
	name, prefix string
}

// newBucket reads s3://BUCKET/PREFIX?endpoint=URL&region=REGION. Keys come from the environment
// alone, so that the client never goes looking for them on the network.
func newBucket(u *url.URL) (*bucket, error) {
	query := u.Query()
	endpoint, err := url.Parse(cmp.Or(query.Get("endpoint"), os.Getenv("AWS_ENDPOINT_URL_S3"), os.Getenv("AWS_ENDPOINT_URL"), "https://s3.amazonaws.com"))
	if err != nil || endpoint.Host == "" || endpoint.Scheme != "http" && endpoint.Scheme != "https" {
		return nil, input.Errorf("the S3 endpoint must be a URL such as https://s3.example.org")
	}
	id, secret := os.Getenv("AWS_ACCESS_KEY_ID"), os.Getenv("AWS_SECRET_ACCESS_KEY")
	if id == "" || secret == "" {
		return nil, input.Errorf("S3 staging needs keys; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY")
	}
	client, err := minio.New(endpoint.Host, &minio.Options{
		Creds:  credentials.NewStaticV4(id, secret, os.Getenv("AWS_SESSION_TOKEN")),
		Secure: endpoint.Scheme == "https", Region: cmp.Or(query.Get("region"), os.Getenv("AWS_REGION")), MaxRetries: 3,
	})
	if err != nil {
		return nil, input.Errorf("the S3 endpoint is not usable: %v", err)
	}
	prefix := strings.Trim(u.Path, "/")
	if prefix != "" {
		prefix += "/"
	}
	return &bucket{client, u.Host, prefix}, nil
}

func (*bucket) Kind() string     { return "s3" }
func (b *bucket) String() string { return "s3://" + b.name + "/" + b.prefix }

func (*bucket) Prepare(context.Context, queue.Settings) error { return nil }

func (b *bucket) Put(ctx context.Context, key string, data []byte) error {
	ctx, cancel := context.WithTimeout(ctx, transferTime(len(data)))
	defer cancel()
	// One request, so that a killed worker leaves no parts behind. The shard has its own checksum.
	_, err := b.client.PutObject(ctx, b.name, b.prefix+key, bytes.NewReader(data), int64(len(data)),
		minio.PutObjectOptions{DisableMultipart: true, DisableContentSha256: true})
	return err
}

func (b *bucket) Get(ctx context.Context, key string, data []byte) (int, error) {
	ctx, cancel := context.WithTimeout(ctx, transferTime(len(data)))
	defer cancel()
	body, _, _, err := minio.Core{Client: b.client}.GetObject(ctx, b.name, b.prefix+key, minio.GetObjectOptions{})
	if minio.ToErrorResponse(err).Code == minio.NoSuchKey {
		return 0, ErrNotFound
	}
	if err != nil {
		return 0, err
	}
	defer body.Close() //nolint:errcheck // only read
	return fill(body, data)
}

func (b *bucket) Delete(ctx context.Context, key string) error {
	ctx, cancel := context.WithTimeout(ctx, transferTime(0))
	defer cancel()
	return b.client.RemoveObject(ctx, b.name, b.prefix+key, minio.RemoveObjectOptions{})
}

func (b *bucket) Clear(ctx context.Context, doomed func(string, time.Time) bool) (err error) {
	for object := range b.client.ListObjectsIter(ctx, b.name, minio.ListObjectsOptions{Prefix: b.prefix}) {
		if object.Err != nil {
			return object.Err
		}
		if key := strings.TrimPrefix(object.Key, b.prefix); ValidKey(key) && doomed(key, object.LastModified) {
			err = errors.Join(err, b.Delete(ctx, key))
		}
	}
	return err
}
