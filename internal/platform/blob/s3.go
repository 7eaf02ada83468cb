package blob

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"path"
	"strings"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"

	"github.com/lockstep/lockstep/internal/platform/outage"
)

// S3 is a Store in a bucket of S3 or a server like it.
type S3 struct {
	client *minio.Client
	bucket string
	prefix string
}

var errStorageURL = errors.New("storage-url is not an S3 URL such as " +
	"s3://KEY:SECRET@bucket/prefix?endpoint=https://host:9000&region=us-east-1")

// OpenS3 connects to s3://[KEY:SECRET@]BUCKET[/PREFIX][?endpoint=URL&region=NAME].
// Without a key it uses AWS's usual variables, credentials file or role.
func OpenS3(ctx context.Context, rawURL string) (*S3, error) {
	address, err := url.Parse(escapeSecret(rawURL))
	if err != nil || address.Scheme != "s3" || address.Host == "" {
		return nil, errStorageURL
	}
	for name := range address.Query() {
		// A misspelt endpoint would send the files to AWS.
		if name != "endpoint" && name != "region" {
			return nil, fmt.Errorf("storage-url: unknown parameter %q; it takes endpoint and region", name)
		}
	}
	endpoint := &url.URL{Scheme: "https", Host: "s3.amazonaws.com"}
	if custom := address.Query().Get("endpoint"); custom != "" {
		if endpoint, err = url.Parse(custom); err != nil || endpoint.Host == "" || (endpoint.Scheme != "http" && endpoint.Scheme != "https") {
			return nil, errStorageURL
		}
	}
	creds := credentials.NewChainCredentials([]credentials.Provider{
		&credentials.EnvAWS{}, &credentials.FileAWSCredentials{}, &credentials.IAM{},
	})
	if key, ok := address.User.Password(); ok {
		creds = credentials.NewStaticV4(address.User.Username(), key, "")
	}
	client, err := minio.New(endpoint.Host, &minio.Options{
		Creds: creds, Secure: endpoint.Scheme != "http", Region: address.Query().Get("region"),
	})
	if err != nil {
		return nil, fmt.Errorf("storage-url: %w", err)
	}
	if exists, err := client.BucketExists(ctx, address.Host); err != nil {
		return nil, fmt.Errorf("storage-url: reach bucket %q: %w", address.Host, err)
	} else if !exists {
		return nil, fmt.Errorf("storage-url: bucket %q does not exist; create it first", address.Host)
	}
	return &S3{client: client, bucket: address.Host, prefix: strings.Trim(address.Path, "/")}, nil
}

// escapeSecret lets a secret be pasted as AWS issues it, with slashes.
func escapeSecret(rawURL string) string {
	rest, isS3 := strings.CutPrefix(rawURL, "s3://")
	user, location, found := strings.Cut(rest, "@")
	if name, _, hasSecret := strings.Cut(user, ":"); !isS3 || !found || !hasSecret || strings.ContainsAny(name, "/?") {
		return rawURL
	}
	return "s3://" + strings.ReplaceAll(user, "/", "%2F") + "@" + location
}

// Put implements Store. A section reader lets the client send parts without buffering them.
func (s *S3) Put(ctx context.Context, key string, spooled *os.File, size int64) error {
	_, err := s.client.PutObject(ctx, s.bucket, path.Join(s.prefix, key), io.NewSectionReader(spooled, 0, size), size,
		minio.PutObjectOptions{ContentType: "application/octet-stream"})
	return markOutage(err)
}

// Open implements Store.
func (s *S3) Open(ctx context.Context, key string) (Content, error) {
	object, err := s.client.GetObject(ctx, s.bucket, path.Join(s.prefix, key), minio.GetObjectOptions{})
	if err != nil {
		return nil, err
	}
	if _, err := object.Stat(); err != nil {
		if minio.ToErrorResponse(err).Code == minio.NoSuchKey {
			err = fs.ErrNotExist
		}
		return nil, errors.Join(markOutage(err), object.Close())
	}
	return object, nil
}

// Delete implements Store.
func (s *S3) Delete(ctx context.Context, key string) error {
	return s.client.RemoveObject(ctx, s.bucket, path.Join(s.prefix, key), minio.RemoveObjectOptions{})
}

// markOutage tells a store that is down or full from one that refuses.
func markOutage(err error) error {
	_, unanswered := errors.AsType[*url.Error](err)
	switch status := minio.ToErrorResponse(err).StatusCode; {
	case status == http.StatusInsufficientStorage:
		return fmt.Errorf("%w: %w", outage.ErrStoreFull, err)
	case unanswered, status >= http.StatusInternalServerError:
		return fmt.Errorf("%w: %w", outage.ErrStoreUnreachable, err)
	default:
		return err
	}
}
