package cli_test

import (
	"bytes"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/lockstep/lockstep/internal/apptest"
)

// proxy stands between a command and the server, as a load balancer or a bad network does.
type proxy struct {
	URL    string
	node   atomic.Pointer[apptest.Server]
	meddle atomic.Pointer[meddler]
}

// meddler answers a request, with the help of the server behind.
type meddler func(w http.ResponseWriter, r *http.Request, server http.Handler)

func newProxy(t *testing.T, node *apptest.Server) *proxy {
	p := &proxy{}
	p.node.Store(node)
	forward := &httputil.ReverseProxy{ErrorLog: log.New(io.Discard, "", 0), Rewrite: func(r *httputil.ProxyRequest) {
		target, _ := url.Parse(p.node.Load().URL)
		r.SetURL(target)
	}}
	listener := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if meddle := p.meddle.Load(); meddle != nil {
			(*meddle)(w, r, forward)
		} else {
			forward.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(listener.Close)
	p.URL = listener.URL
	return p
}

// once meddles with the first request whose method, path or body contains text.
func (p *proxy) once(text string, meddle meddler) {
	var done atomic.Bool
	p.meddle.Store(new(meddler(func(w http.ResponseWriter, r *http.Request, server http.Handler) {
		body, _ := io.ReadAll(r.Body)
		r.Body = io.NopCloser(bytes.NewReader(body))
		if strings.Contains(r.Method+" "+r.URL.Path+" "+string(body), text) && !done.Swap(true) {
			meddle(w, r, server)
		} else {
			server.ServeHTTP(w, r)
		}
	})))
}

// cutShort lets the server do the work, and breaks the connection halfway through its answer.
func cutShort(w http.ResponseWriter, r *http.Request, server http.Handler) {
	answer := httptest.NewRecorder()
	server.ServeHTTP(answer, r)
	w.WriteHeader(answer.Code)
	_, _ = w.Write(answer.Body.Bytes()[:answer.Body.Len()/2])
	_ = http.NewResponseController(w).Flush()
	panic(http.ErrAbortHandler)
}

// meanwhile does something just before a request reaches the server.
func meanwhile(do func()) meddler {
	return func(w http.ResponseWriter, r *http.Request, server http.Handler) {
		do()
		server.ServeHTTP(w, r)
	}
}
