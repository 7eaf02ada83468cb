package client

import (
	"context"
	"crypto/rand"
	"os"
	"path/filepath"
	"time"
)

// The server sends a workstation no event for a change of its own subscriptions,
// so the command that makes one tells a running sync through this file.
const wakeFile = "sync.wake"

// Wake makes a running sync look at once. If it fails, the sync looks within a minute.
func (h Home) Wake() {
	_ = os.WriteFile(filepath.Join(string(h), wakeFile), []byte(rand.Text()), 0o600)
}

// Wakes delivers a value after each Wake by any process, until ctx ends.
func (h Home) Wakes(ctx context.Context) <-chan struct{} {
	read := func() string {
		content, _ := os.ReadFile(filepath.Join(string(h), wakeFile))
		return string(content)
	}
	wakes := make(chan struct{}, 1)
	last := read()
	go func() {
		for tick := time.Tick(500 * time.Millisecond); ; {
			select {
			case <-ctx.Done():
				return
			case <-tick:
			}
			if now := read(); now != last && len(wakes) == 0 {
				last = now
				wakes <- struct{}{}
			}
		}
	}()
	return wakes
}
