// Package blobtest runs an S3 server for a test.
package blobtest

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"sync/atomic"
	"testing"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"
	"github.com/stretchr/testify/require"
)

// Bucket is the server's only bucket.
const Bucket = "lockstep"

// Meddler stands between the client and the server.
type Meddler func(w http.ResponseWriter, r *http.Request, server http.Handler)

// S3 is a server on a loopback port. It keeps its objects in memory, and takes any key.
type S3 struct {
	// URL is a storage URL for the bucket, with the prefix "files".
	URL      string
	Endpoint string

	t       testing.TB
	backend *s3mem.Backend
	meddler atomic.Pointer[Meddler]
}

// StartS3 runs a server until the test ends.
func StartS3(t testing.TB) *S3 {
	t.Helper()
	s := &S3{t: t, backend: s3mem.New()}
	require.NoError(t, s.backend.CreateBucket(Bucket))
	handler := gofakes3.New(s.backend).Server()
	s.Meddle(nil)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if meddle := *s.meddler.Load(); meddle != nil {
			meddle(w, r, handler)
		} else {
			handler.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(server.Close)
	s.Endpoint = server.URL
	s.URL = "s3://key:secret@" + Bucket + "/files?region=us-east-1&endpoint=" + url.QueryEscape(server.URL)
	return s
}

// Meddle passes every later request to meddle, or with nil to the server again.
func (s *S3) Meddle(meddle Meddler) { s.meddler.Store(&meddle) }

// Keys returns the names of the bucket's objects.
func (s *S3) Keys() []string {
	s.t.Helper()
	listed, err := s.backend.ListBucket(Bucket, nil, gofakes3.ListBucketPage{})
	require.NoError(s.t, err)
	var keys []string
	for _, object := range listed.Contents {
		keys = append(keys, object.Key)
	}
	return keys
}
