package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strings"

	"golang.org/x/sys/unix"
)

const (
	manualPage = "../docs/performance.md"
	manualPlot = "../docs/images/latency.svg"
)

var (
	resultsBlock = regexp.MustCompile(`(?s)<!-- results -->\n.*<!-- end of results -->`)
	cpuModel     = regexp.MustCompile(`model name\s*: (.*)`)
	redisVersion = regexp.MustCompile(`v=(\S+)`)
)

// results is the table, under a line that says where it was measured.
func (l *lab) results(ctx context.Context) (string, error) {
	cpus, cpuErr := os.ReadFile("/proc/cpuinfo")
	redis, redisErr := exec.CommandContext(ctx, "redis-server", "--version").Output()
	postgres, postgresErr := l.postgres.Version(ctx)
	var system unix.Sysinfo_t
	if err := errors.Join(cpuErr, redisErr, postgresErr, unix.Sysinfo(&system)); err != nil {
		return "", err
	}
	return fmt.Sprintf("Median of %d rounds, ± the farthest round. Linux, %d cores (%s), %.0f GiB; Go %s, PostgreSQL %s, Redis %s.\n\n%s",
		l.rounds, runtime.NumCPU(), find(cpuModel, cpus), float64(system.Totalram)*float64(system.Unit)/(1<<30),
		strings.TrimPrefix(runtime.Version(), "go"), postgres, find(redisVersion, redis), l.table.Markdown()), nil
}

func find(pattern *regexp.Regexp, text []byte) string {
	if match := pattern.FindSubmatch(text); match != nil {
		return string(match[1])
	}
	return "unknown"
}

// present prints the results, and writes the files that the flags ask for.
func (l *lab) present(ctx context.Context) error {
	results, err := l.results(ctx)
	if err != nil {
		return err
	}
	fmt.Print(results)
	if l.plotFile != "" && !l.plot.Empty() {
		err = os.WriteFile(l.plotFile, []byte(l.plot.SVG()), 0o644)
	}
	if l.updateDocs {
		err = errors.Join(err, updateManual(results), os.WriteFile(manualPlot, []byte(l.plot.SVG()), 0o644))
	}
	return err
}

func updateManual(results string) error {
	page, err := os.ReadFile(manualPage)
	if err != nil {
		return err
	}
	if !resultsBlock.Match(page) {
		return fmt.Errorf("%s has no <!-- results --> block", manualPage)
	}
	return os.WriteFile(manualPage, resultsBlock.ReplaceAllLiteral(page, []byte("<!-- results -->\n"+results+"\n<!-- end of results -->")), 0o644)
}
