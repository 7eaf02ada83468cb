// Package playground serves GraphiQL, with example tabs, from the binary.
//
// The script in the bundle folder builds static/graphiql.* from npm packages.
// The other files in static are the page's own and are served as they are.
package playground

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"embed"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"path"
	"strings"
	"sync"
	"time"
)

//go:embed static
var staticFiles embed.FS

// policy makes the browser refuse any request that would leave this server.
// The editor sets inline styles, and its style sheet has inline images.
const policy = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

// Not left to package mime, which on Windows takes types from the registry.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".json": "application/json",
	".txt":  "text/plain; charset=utf-8",
}

type asset struct {
	content []byte
	gzipped bool
}

var assets = sync.OnceValue(func() map[string]asset {
	byName := map[string]asset{"examples.json": {content: must(json.Marshal(Examples()))}}
	for _, entry := range must(fs.ReadDir(staticFiles, "static")) {
		name, gzipped := strings.CutSuffix(entry.Name(), ".gz")
		byName[name] = asset{must(staticFiles.ReadFile("static/" + entry.Name())), gzipped}
	}
	return byName
})

// Handler serves the page at /playground and its files under /playground/.
// The address /playground#token=TOKEN opens it signed in.
func Handler() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /playground", serve)
	mux.HandleFunc("GET /playground/{name...}", serve)
	return mux
}

func serve(w http.ResponseWriter, r *http.Request) {
	name := r.PathValue("name")
	if name == "" {
		name = "index.html"
	}
	file, ok := assets()[name]
	if !ok {
		http.NotFound(w, r)
		return
	}

	header := w.Header()
	content := file.content
	if file.gzipped {
		header.Add("Vary", "Accept-Encoding")
		if strings.Contains(r.Header.Get("Accept-Encoding"), "gzip") {
			header.Set("Content-Encoding", "gzip")
		} else {
			content = must(io.ReadAll(must(gzip.NewReader(bytes.NewReader(content)))))
		}
	}
	header.Set("Content-Type", contentTypes[path.Ext(name)])
	header.Set("Content-Security-Policy", policy)
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Cache-Control", "no-cache")
	header.Set("ETag", fmt.Sprintf(`"%x"`, sha256.Sum256(content)))
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
}

// must is for work on embedded files, which fails only in a broken build.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
