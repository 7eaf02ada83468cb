// Command release builds the archives of a release, and their checksums. Run it at the top of a git checkout.
//
//	go run ./scripts/release [-version v1.2.0] [-out dist] [OS/ARCH…]
package main

import (
	"bytes"
	"context"
	"crypto/sha256"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"
)

const versionVariable = "github.com/lockstep/lockstep/internal/platform/build.version"

var (
	everyTarget = []string{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64", "windows/amd64", "windows/arm64"}

	targetPattern  = regexp.MustCompile(`^\w+/\w+$`)
	versionPattern = regexp.MustCompile(`^[\w.+-]+$`)
)

// release is what its archives have in common.
type release struct {
	version, out string
	// committed dates every file, so that one commit always gives the same bytes.
	committed time.Time
	shared    []file
}

func main() {
	log.SetFlags(0)
	var r release
	flag.StringVar(&r.version, "version", "", "the release's version (default: from git describe)")
	flag.StringVar(&r.out, "out", "dist", "the folder to write to")
	flag.Parse()
	targets := flag.Args()
	if len(targets) == 0 {
		targets = everyTarget
	}
	if err := r.build(context.Background(), targets); err != nil {
		log.Fatal("release: ", err)
	}
}

func (r *release) build(ctx context.Context, targets []string) error {
	for _, target := range targets {
		if !targetPattern.MatchString(target) {
			return fmt.Errorf("%q is not a target such as linux/amd64; flags come first", target)
		}
	}
	if err := r.gather(ctx); err != nil {
		return err
	}
	if err := os.MkdirAll(r.out, 0o755); err != nil {
		return err
	}
	for _, target := range targets {
		if err := r.buildTarget(ctx, target); err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
	}
	return r.writeChecksums()
}

// gather reads the version, the date, and the files that go beside the program.
func (r *release) gather(ctx context.Context) error {
	if r.version == "" {
		described, err := run(ctx, nil, "git", "describe", "--tags", "--always", "--dirty")
		if err != nil {
			return err
		}
		r.version = strings.TrimSpace(described)
	}
	if !versionPattern.MatchString(r.version) {
		return fmt.Errorf("%q is not a version such as v1.2.0", r.version)
	}
	printed, err := run(ctx, nil, "git", "show", "--no-patch", "--format=%ct")
	if err != nil {
		return err
	}
	seconds, err := strconv.ParseInt(strings.TrimSpace(printed), 10, 64)
	if err != nil {
		return err
	}
	r.committed = time.Unix(seconds, 0).UTC()

	notices, err := run(ctx, nil, "go", "run", "./scripts/notices")
	if err != nil {
		return err
	}
	r.shared = []file{{name: "NOTICES.txt", content: []byte(notices), mode: 0o644}}
	tracked, err := run(ctx, nil, "git", "ls-files", "-z", "--error-unmatch", "--", "LICENSE", "README.md", "docs", "clients/freecad",
		":!clients/freecad/tests", ":!clients/freecad/check", ":!clients/freecad/pyproject.toml")
	if err != nil {
		return err
	}
	for name := range strings.SplitSeq(strings.TrimSuffix(tracked, "\x00"), "\x00") {
		content, err := os.ReadFile(name)
		if err != nil {
			return err
		}
		r.shared = append(r.shared, file{name: name, content: content, mode: 0o644})
	}
	return nil
}

func (r *release) buildTarget(ctx context.Context, target string) error {
	system, processor, _ := strings.Cut(target, "/")
	program, extension, pack := "lockstep", ".tar.gz", packTarGz
	if system == "windows" {
		program, extension, pack = "lockstep.exe", ".zip", packZip
	}
	work, err := os.MkdirTemp("", "lockstep-release-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(work)
	if _, err := run(ctx, []string{"CGO_ENABLED=0", "GOOS=" + system, "GOARCH=" + processor},
		"go", "build", "-trimpath", "-ldflags=-s -w -X "+versionVariable+"="+r.version, "-o", filepath.Join(work, program), "."); err != nil {
		return err
	}
	built, err := os.ReadFile(filepath.Join(work, program))
	if err != nil {
		return err
	}
	name := r.prefix() + system + "_" + processor
	var archive bytes.Buffer
	if err := pack(&archive, name, append([]file{{name: program, content: built, mode: 0o755}}, r.shared...), r.committed); err != nil {
		return err
	}
	log.Printf("%s (%.1f MB)", filepath.Join(r.out, name+extension), float64(archive.Len())/1e6)
	return os.WriteFile(filepath.Join(r.out, name+extension), archive.Bytes(), 0o644)
}

func (r *release) prefix() string { return "lockstep_" + r.version + "_" }

// writeChecksums covers this version's archives from earlier runs too, so targets can be built one at a time.
func (r *release) writeChecksums() error {
	entries, err := os.ReadDir(r.out)
	if err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), r.prefix()) && !entry.IsDir() {
			content, err := os.ReadFile(filepath.Join(r.out, entry.Name()))
			if err != nil {
				return err
			}
			fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(content), entry.Name())
		}
	}
	return os.WriteFile(filepath.Join(r.out, "SHA256SUMS"), sums.Bytes(), 0o644)
}

func run(ctx context.Context, env []string, program string, args ...string) (string, error) {
	command := exec.CommandContext(ctx, program, args...)
	command.Env, command.Stderr = append(os.Environ(), env...), os.Stderr
	printed, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w", program, args[0], err)
	}
	return string(printed), nil
}
