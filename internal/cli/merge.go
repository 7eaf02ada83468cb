package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/lockstep/lockstep/internal/format/fcstd/merge"
)

type mergeCommand struct {
	Base   string `arg:"" help:"The file that both sides started from." type:"path"`
	Ours   string `arg:"" help:"One side's file, whose names stay. The result replaces it." type:"path"`
	Theirs string `arg:"" help:"The other side's file." type:"path"`
	Output string `help:"Write the result here, and leave OURS as it is." short:"o" type:"path" placeholder:"FILE"`
	JSON   bool   `help:"Print one JSON object."`
}

type mergeReport struct {
	Merged    bool             `json:"merged"`
	Renamed   []merge.Rename   `json:"renamed,omitempty"`
	Recompute []string         `json:"recompute,omitempty"`
	Conflicts []merge.Conflict `json:"conflicts,omitempty"`
}

func (c *mergeCommand) Run(std *console) error {
	o := output{std, c.JSON}
	target := cmp.Or(c.Output, c.Ours)
	var result *merge.Result
	err := replaceFile(target, c.Ours, func(w io.Writer) error {
		return withFiles([]string{c.Base, c.Ours, c.Theirs}, func(files []*io.SectionReader) (err error) {
			if result, err = merge.Merge(files[0], files[1], files[2]); err != nil {
				return err
			}
			return result.Write(w)
		})
	})
	if refusal, ok := errors.AsType[*merge.ConflictError](err); ok {
		o.result(mergeReport{Conflicts: refusal.Conflicts}, "Not merged, and no file was changed:")
		for _, conflict := range refusal.Conflicts {
			o.say("  %s", conflict.Message)
		}
		return exitStatus(exitConflict)
	} else if err != nil {
		return err
	}
	o.result(mergeReport{Merged: true, Renamed: result.Renamed, Recompute: result.Recompute}, "Merged into %s", filepath.Base(target))
	for _, rename := range result.Renamed {
		o.say("  %s was taken, so the other one is now %s", rename.From, rename.To)
	}
	if len(result.Recompute) > 0 {
		o.say("  Recompute it in FreeCAD, to rebuild %.300s", strings.Join(result.Recompute, ", "))
	}
	return nil
}

// withFiles runs use with the named files open.
func withFiles(names []string, use func([]*io.SectionReader) error) error {
	var files []*io.SectionReader
	for _, name := range names {
		file, err := os.Open(name)
		if err != nil {
			return err
		}
		defer file.Close()
		info, err := file.Stat()
		if err != nil {
			return err
		}
		if info.IsDir() {
			return usageError(name + " is a folder, not a FreeCAD file")
		}
		files = append(files, io.NewSectionReader(file, 0, info.Size()))
	}
	return use(files)
}

// replaceFile writes a file whole or not at all, with the permissions of another.
func replaceFile(name, like string, write func(io.Writer) error) error {
	info, err := os.Stat(like)
	if err != nil {
		return err
	}
	if linked, err := filepath.EvalSymlinks(name); err == nil {
		name = linked
	}
	temporary, err := os.CreateTemp(filepath.Dir(name), ".lockstep-*.tmp")
	if err != nil {
		return fmt.Errorf("write %s: %w", name, err)
	}
	defer os.Remove(temporary.Name())
	defer temporary.Close()
	if err := write(temporary); err != nil {
		return err
	}
	if err := errors.Join(temporary.Chmod(info.Mode().Perm()), temporary.Sync(), temporary.Close()); err != nil {
		return err
	}
	return os.Rename(temporary.Name(), name)
}
