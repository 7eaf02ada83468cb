package document

import (
	"context"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
)

// A document can take 100 times the memory of its text, so the cache is bounded by length too.
const (
	cachedQueries  = 1_000
	cachedBytes    = 512 << 10
	maxCachedQuery = cachedBytes / 8
)

// Cache remembers the valid documents that were sent lately.
type Cache struct {
	schema *ast.Schema

	mu     sync.Mutex
	recent *simplelru.LRU[string, *ast.QueryDocument]
	bytes  int
}

// NewCache returns an empty cache.
func NewCache(schema *ast.Schema) *Cache {
	c := &Cache{schema: schema}
	// Fails only for a size below 1.
	c.recent, _ = simplelru.NewLRU(cachedQueries, func(query string, _ *ast.QueryDocument) { c.bytes -= len(query) })
	return c
}

// Read is the package's Read, without the work for a known query.
func (c *Cache) Read(query string) (*ast.QueryDocument, gqlerror.List) {
	c.mu.Lock()
	doc, known := c.recent.Get(query)
	c.mu.Unlock()
	if known {
		return doc, nil
	}
	doc, errs := Read(c.schema, query)
	if errs == nil && len(query) <= maxCachedQuery {
		c.add(query, doc)
	}
	return doc, errs
}

func (c *Cache) add(query string, doc *ast.QueryDocument) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.recent.Contains(query) {
		return
	}
	c.recent.Add(query, doc)
	for c.bytes += len(query); c.bytes > cachedBytes; {
		c.recent.RemoveOldest()
	}
}

type handedKey struct{}

// Handover is the query cache to give gqlgen's executor, which has no other
// way to take a document that has been read already.
type Handover struct{}

// With returns a context in which the executor finds the document.
func With(ctx context.Context, doc *ast.QueryDocument) context.Context {
	return context.WithValue(ctx, handedKey{}, doc)
}

// Get returns the context's document.
func (Handover) Get(ctx context.Context, _ string) (*ast.QueryDocument, bool) {
	doc, ok := ctx.Value(handedKey{}).(*ast.QueryDocument)
	return doc, ok
}

// Add keeps nothing.
func (Handover) Add(context.Context, string, *ast.QueryDocument) {}
