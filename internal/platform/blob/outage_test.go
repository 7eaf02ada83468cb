package blob_test

import (
	"net/http"
	"sync"
	"testing"

	"github.com/lockstep/lockstep/internal/platform/blob/blobtest"
)

func TestAStoreThatIsDownOrFullIsNamed(t *testing.T) {
	t.Parallel()
	s3 := blobtest.StartS3(t)
	_, alice := serve(t, s3.URL)
	alice.PutFile(drawing)
	other := []byte("another")

	s3.Meddle(func(w http.ResponseWriter, r *http.Request, _ http.Handler) {
		if r.Method == http.MethodPut {
			panic(http.ErrAbortHandler)
		}
		w.WriteHeader(http.StatusServiceUnavailable)
	})
	var both sync.WaitGroup // The store's client takes seconds over its retries.
	both.Go(func() { alice.HTTP(http.MethodPut, route(other), other).RequireError("UNAVAILABLE") })
	alice.HTTP(http.MethodGet, route(drawing), nil).RequireStatus(http.StatusServiceUnavailable).RequireError("UNAVAILABLE")
	both.Wait()

	s3.Meddle(func(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
		w.WriteHeader(http.StatusInsufficientStorage)
	})
	alice.HTTP(http.MethodPut, route(other), other).RequireStatus(http.StatusInsufficientStorage).RequireError("STORAGE_FULL")

	s3.Meddle(nil)
	alice.PutFile(other)
	requireServed(t, alice, drawing)
}

func TestASweepThatWaitsForAFrozenStoreHoldsUpNoWrite(t *testing.T) {
	t.Parallel()
	s3 := blobtest.StartS3(t)
	server, alice := serve(t, s3.URL)
	alice.PutFile(drawing)

	reached, thawed := make(chan struct{}, 10), make(chan struct{})
	s3.Meddle(func(w http.ResponseWriter, r *http.Request, server http.Handler) {
		reached <- struct{}{}
		<-thawed
		server.ServeHTTP(w, r)
	})
	var sweep sync.WaitGroup
	defer sweep.Wait()
	defer close(thawed)
	sweep.Go(func() { server.Advance(pastHold) })
	<-reached
	alice.Must(`mutation { itemCreate(input: {partNumber: "P-1"}) { userErrors { code } } }`)
}
