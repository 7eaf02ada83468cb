package graph

import (
	"context"

	"github.com/99designs/gqlgen/graphql"

	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/platform/blob"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

type fileResolver struct{ *Resolver }

func (r *Resolver) File() generated.FileResolver { return fileResolver{r} }

func (r fileResolver) DownloadURL(ctx context.Context, file *model.File) (string, error) {
	name := file.Name
	var err error
	if file.FindName != nil {
		name, err = file.FindName(ctx)
	}
	return r.Files.Link(viewer.AccountID(ctx), file.Hash, name), err
}

func fileSource(upload *graphql.Upload, hash *string) blob.Source {
	if upload == nil {
		return blob.Source{Hash: hash}
	}
	return blob.Source{Body: upload.File, Hash: hash}
}
