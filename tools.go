//go:build tools

// The code generators are pinned by the tool directives in go.mod, and run with
// `go generate ./...`. The linter is pinned in .ci/run, to keep it out of go.mod.
package main

import (
	_ "entgo.io/ent/cmd/ent"
	_ "github.com/99designs/gqlgen"
)
