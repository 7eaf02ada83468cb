// Command generate runs gqlgen, and points the code that it writes at the helpers of package serial.
package main

import (
	"fmt"
	"go/format"
	"io"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/99designs/gqlgen/api"
	"github.com/99designs/gqlgen/codegen/config"
)

const (
	graphqlImport = `"github.com/99designs/gqlgen/graphql"`
	serialImport  = `"github.com/lockstep/lockstep/graph/internal/serial"`
)

// standIns maps each pattern to its replacement.
var standIns = map[string]string{
	`graphql\.ResolveField\(`:             "serial.Field(",
	`graphql\.MarshalSliceConcurrently\(`: "serial.List(",
	`graphql\.NewFieldSet\(`:              "serial.NewObject(",
	`graphql\.Marshal(String|ID)\(`:       "serial.String(",
	`graphql\.NewDeferredGroup\(ctx\)`:    "graphql.DeferredGroup{}",
	// The empty line leaves out the root types, whose fields run once.
	`fields := graphql\.CollectFields\(ec\.OperationContext, (.*)\n\n`: "ctx, fields := serial.Collect(ctx, $1\n\n",
}

func main() {
	log.SetOutput(io.Discard) // gqlgen logs each field that gets a resolver.
	if err := generate(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func generate() error {
	settings, err := config.LoadConfigFromDefaultLocations()
	if err != nil {
		return err
	}
	if err := api.Generate(settings, api.AddPlugin(inOrder{}), api.AddPlugin(oneSpelling{})); err != nil {
		return err
	}
	paths, err := filepath.Glob(filepath.Join(settings.Exec.Dir(), "*.go"))
	if err != nil {
		return err
	}
	found := map[string]bool{}
	for _, path := range paths {
		if err := rewrite(path, found); err != nil {
			return err
		}
	}
	for call := range standIns {
		if !found[call] {
			return fmt.Errorf("gqlgen no longer writes %q: bring package serial up to date", call)
		}
	}
	return nil
}

func rewrite(path string, found map[string]bool) error {
	content, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	code := string(content)
	for call, standIn := range standIns {
		pattern := regexp.MustCompile(call)
		found[call] = found[call] || pattern.MatchString(code)
		code = pattern.ReplaceAllString(code, standIn)
	}
	if code == string(content) {
		return nil
	}
	formatted, err := format.Source([]byte(strings.Replace(code, graphqlImport, graphqlImport+"\n"+serialImport, 1)))
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return os.WriteFile(path, formatted, 0o644)
}
