// Command notices prints the licences of all that is built into the program, on any system.
//
//	go run ./scripts/notices > NOTICES.txt
package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"log"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const (
	playgroundLicences = "internal/web/playground/static/licences.txt"
	preface            = `Lockstep is under the MIT licence; see LICENSE. The program contains the work below, unchanged and under its own terms.
The source of each Go module is at its path and version, and 'go mod download PATH@VERSION' fetches it.
`
)

var (
	legalFile = regexp.MustCompile(`(?i)^(.*[-_.])?((un)?licen[cs]es?|copying|copyright|notice|patents)([-_.].*)?$`)
	codeFile  = regexp.MustCompile(`\.(go|sh|py|ya?ml|json|tmpl)$`)
)

func main() {
	if err := writeNotices(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func writeNotices(ctx context.Context, w io.Writer) error {
	works, err := linkedWorks(ctx)
	if err != nil {
		return err
	}
	works["The playground's JavaScript"] = []string{playgroundLicences}
	text := bytes.NewBufferString(preface)
	for _, name := range slices.Sorted(maps.Keys(works)) {
		if len(works[name]) == 0 {
			return fmt.Errorf("%s has no licence file", name)
		}
		fmt.Fprintf(text, "\n%s\n%s\n%[1]s\n", strings.Repeat("=", 80), name)
		slices.Sort(works[name])
		for _, path := range slices.Compact(works[name]) {
			licence, err := os.ReadFile(path)
			if err != nil {
				return err
			}
			fmt.Fprintf(text, "\n%s\n", bytes.TrimSpace(licence))
		}
	}
	_, err = text.WriteTo(w)
	return err
}

// linkedWorks returns the legal files of Go and of each module, by its name and version.
func linkedWorks(ctx context.Context) (map[string][]string, error) {
	const format = `{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}}|{{.Dir}}|{{$.Dir}}{{end}}{{end}}`
	toolchain, err := goCommand(ctx, nil, "env", "GOVERSION", "GOROOT")
	if err != nil {
		return nil, err
	}
	goFiles, err := legalFiles(toolchain[1], toolchain[1])
	if err != nil {
		return nil, err
	}
	works := map[string][]string{"Go and its standard library, " + toolchain[0]: goFiles}
	for _, system := range []string{"linux", "darwin", "windows"} {
		packages, err := goCommand(ctx, []string{"GOOS=" + system, "CGO_ENABLED=0"}, "list", "-deps", "-f", format, ".")
		if err != nil {
			return nil, err
		}
		for _, line := range packages {
			parts := strings.Split(line, "|")
			files, err := legalFiles(parts[1], parts[2])
			if err != nil {
				return nil, err
			}
			works[parts[0]] = append(works[parts[0]], files...)
		}
	}
	return works, nil
}

// legalFiles looks from a package's folder up to its module's, as code that a module took from elsewhere has its licence beside it.
func legalFiles(moduleFolder, folder string) ([]string, error) {
	var files []string
	for ; len(folder) >= len(moduleFolder); folder = filepath.Dir(folder) {
		entries, err := os.ReadDir(folder)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			if !entry.IsDir() && legalFile.MatchString(entry.Name()) && !codeFile.MatchString(entry.Name()) {
				files = append(files, filepath.Join(folder, entry.Name()))
			}
		}
	}
	return files, nil
}

// goCommand returns the lines that the go command prints.
func goCommand(ctx context.Context, env []string, args ...string) ([]string, error) {
	command := exec.CommandContext(ctx, "go", args...)
	command.Env, command.Stderr = append(os.Environ(), env...), os.Stderr
	printed, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("go %s: %w", args[0], err)
	}
	return strings.FieldsFunc(string(printed), func(r rune) bool { return r == '\n' || r == '\r' }), nil
}
