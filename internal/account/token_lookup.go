package account

import (
	"cmp"
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	// maxLoneLookups is more than a node has database connections, so only a queue reaches it.
	maxLoneLookups = 48
	batchTimeout   = 30 * time.Second
)

type tokenHolder struct {
	viewer.Viewer
	Hash       string
	UsedLately bool
}

// tokenLookup finds tokens of one kind. When a crowd arrives, as after a
// restart, one statement serves all who were waiting before it began.
type tokenLookup struct {
	read func(ctx context.Context, hashes []string) ([]tokenHolder, error)
	lone atomic.Int32

	mu      sync.Mutex
	next    *tokenBatch
	reading bool
}

type tokenBatch struct {
	hashes []string
	done   chan struct{}
	found  map[string]tokenHolder
	err    error
}

func (l *tokenLookup) find(ctx context.Context, hash string) (tokenHolder, error) {
	if l.lone.Add(1) <= maxLoneLookups {
		defer l.lone.Add(-1)
		holders, err := l.read(ctx, []string{hash})
		if err != nil || len(holders) == 0 {
			return tokenHolder{}, cmp.Or[error](err, errBadToken)
		}
		return holders[0], nil
	}
	l.lone.Add(-1)
	batch := l.join(hash)
	select {
	case <-ctx.Done():
		return tokenHolder{}, ctx.Err()
	case <-batch.done:
	}
	if holder, ok := batch.found[hash]; ok {
		return holder, nil
	}
	return tokenHolder{}, cmp.Or[error](batch.err, errBadToken)
}

func (l *tokenLookup) join(hash string) *tokenBatch {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.next == nil {
		l.next = &tokenBatch{done: make(chan struct{}), found: map[string]tokenHolder{}}
	}
	l.next.hashes = append(l.next.hashes, hash)
	if !l.reading {
		l.reading = true
		go l.readBatches()
	}
	return l.next
}

func (l *tokenLookup) readBatches() {
	for batch := l.take(); batch != nil; batch = l.take() {
		ctx, cancel := context.WithTimeout(context.Background(), batchTimeout)
		holders, err := l.read(ctx, batch.hashes)
		cancel()
		if batch.err = err; err == nil {
			for _, holder := range holders {
				batch.found[holder.Hash] = holder
			}
		}
		close(batch.done)
	}
}

func (l *tokenLookup) take() *tokenBatch {
	l.mu.Lock()
	defer l.mu.Unlock()
	batch := l.next
	l.next, l.reading = nil, batch != nil
	return batch
}
