// Package fcstd reads the feature graph of a FreeCAD document (.FCStd).
package fcstd

import (
	"archive/zip"
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/lockstep/lockstep/internal/format/fcstd/internal/bounded"
)

// Document is the feature graph of one file.
type Document struct {
	// Objects are in the file's order.
	Objects []Object
	// Edges join objects of this file, and none repeats. They may form cycles.
	Edges []Edge
	// Links are the distinct paths of other files that this one refers to, as
	// written but with forward slashes. Most are relative to this file's folder.
	Links []string
}

// Object is a sketch, feature, Body or anything else in a document's tree.
type Object struct {
	// Name is unique in the document and never changes; Label is what people see.
	Name, Type, Label string
	// PropertiesHash changes when a property or an imported shape does. Saving
	// again, or showing and hiding the object, leaves it as it is.
	PropertiesHash string
}

// EdgeType says how an edge's ends relate.
type EdgeType string

const (
	// DependsOn means that the target is computed from the source.
	DependsOn EdgeType = "DEPENDS_ON"
	// Contains means that the source holds the target.
	Contains EdgeType = "CONTAINS"
)

// Edge joins two objects, by name.
type Edge struct {
	Source, Target string
	Type           EdgeType
}

// IsPath reports whether name has FreeCAD's extension, in any letter case.
func IsPath(name string) bool {
	return strings.EqualFold(path.Ext(name), ".FCStd")
}

// Read returns the feature graph of a FreeCAD file. It streams Document.xml and
// at most 32 MiB of shapes, so a large file costs little more than a small one.
func Read(r io.ReaderAt, size int64) (*Document, error) {
	archive, err := bounded.OpenZip(r, size)
	if err != nil {
		return nil, err
	}
	entries := make(map[string]*zip.File, len(archive))
	for _, entry := range archive {
		entries[entry.Name] = entry
	}
	content, err := entries[bounded.DocumentEntry].Open()
	if err != nil {
		return nil, fmt.Errorf("opening Document.xml: %w", err)
	}
	defer func() { _ = content.Close() }()

	s := newScanner(entries)
	if err := s.scan(content); err != nil {
		return nil, fmt.Errorf("reading Document.xml: %w", err)
	}
	return s.document(), nil
}
