package cad

import (
	"context"
	"errors"
	"io"
	"io/fs"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/format/dag"
	"github.com/lockstep/lockstep/internal/format/fcstd"
	"github.com/lockstep/lockstep/internal/platform/blob"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/list"
)

// contents is what is known of the inside of a file.
type contents struct {
	// graph is nil if none was sent and none can be read.
	graph *dag.Graph
	links []string
}

// readContents looks inside a file that is to be a version of the item. Any file
// may be a FreeCAD file, and one for an .FCStd path must be.
func (s *Service) readContents(ctx context.Context, item *ent.Item, file blob.File, sent *dag.Graph) (contents, error) {
	document, unreadable, err := s.readDocument(ctx, file)
	switch {
	case err != nil:
		return contents{}, err
	case document == nil && fcstd.IsPath(item.Path):
		return contents{}, fault.Invalid("input.file", "The file for %s can't be read: %v. Save it again in FreeCAD.", item.Path, unreadable)
	case document == nil:
		return contents{graph: sent}, nil
	case sent != nil || len(document.Objects) > maxGraphNodes || len(document.Edges) > maxGraphEdges:
		return contents{graph: sent, links: document.Links}, nil
	}
	return contents{links: document.Links, graph: &dag.Graph{
		Nodes: list.Map(document.Objects, func(o fcstd.Object) dag.Node {
			return dag.Node{Key: o.Name, Type: o.Type, Label: &o.Label, PropertiesHash: &o.PropertiesHash}
		}),
		Edges: list.Map(document.Edges, func(e fcstd.Edge) dag.Edge {
			return dag.Edge{Source: e.Source, Target: e.Target, Type: dag.EdgeType(e.Type)}
		}),
	}}, nil
}

// readDocument tells a fault in the file from a failure to fetch it.
func (s *Service) readDocument(ctx context.Context, file blob.File) (document *fcstd.Document, unreadable, err error) {
	if zipped, err := s.isZip(ctx, file); err != nil || !zipped {
		return nil, errors.New("it is not a zip archive, as FreeCAD files are"), err
	}
	content, err := s.Files.OpenLocal(ctx, file.ID)
	if err != nil {
		return nil, nil, err
	}
	defer content.Close()
	document, unreadable = fcstd.Read(content, file.Size)
	if failure, ok := errors.AsType[*fs.PathError](unreadable); ok {
		return nil, nil, failure
	}
	return document, unreadable, nil
}

// isZip saves copying a large STEP file back from S3 only to learn that it is no zip.
func (s *Service) isZip(ctx context.Context, file blob.File) (bool, error) {
	magic := make([]byte, len("PK"))
	if file.Size < int64(len(magic)) {
		return false, nil
	}
	content, err := s.Files.Open(ctx, file.ID)
	if err != nil {
		return false, err
	}
	defer content.Close()
	_, err = io.ReadFull(content, magic)
	return string(magic) == "PK", err
}

func fileOf(version *ent.ItemVersion) blob.File {
	return blob.File{ID: version.BlobID, Hash: version.FileHash, Size: version.FileSize}
}
