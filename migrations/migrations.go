// Package migrations embeds the versioned SQL of both databases. A file is
// never edited once it has landed; `go run ./migrations/generate NAME` adds the next.
package migrations

import "embed"

// Files holds the folders postgres and sqlite.
//
//go:embed postgres/*.sql sqlite/*.sql
var Files embed.FS
