package cli

import (
	"io"
	"runtime"

	"github.com/lockstep/lockstep/graph"
	"github.com/lockstep/lockstep/internal/platform/backup"
	"github.com/lockstep/lockstep/internal/platform/build"
)

type versionCommand struct {
	JSON bool `help:"Print the result as a line of JSON."`
}

func (c *versionCommand) Run(std *console) error {
	format, platform := backup.NewestFormat(), runtime.GOOS+"/"+runtime.GOARCH
	output{std, c.JSON}.result(
		map[string]any{"version": build.Version(), "dataFormat": format, "go": runtime.Version(), "platform": platform},
		"lockstep %s (data format %d, %s, %s)", build.Version(), format, runtime.Version(), platform)
	return nil
}

type schemaCommand struct{}

func (schemaCommand) Run(std *console) error {
	_, err := io.WriteString(std.out, graph.SDL())
	return err
}
