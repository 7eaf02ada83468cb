package graph

import (
	"context"

	"github.com/99designs/gqlgen/graphql"

	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/cases"
	"github.com/lockstep/lockstep/internal/format/logs"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/page"
)

type (
	attachmentResolver struct{ *Resolver }
	logPatternResolver struct{ *Resolver }
)

func (r *Resolver) Attachment() generated.AttachmentResolver { return attachmentResolver{r} }
func (r *Resolver) LogPattern() generated.LogPatternResolver { return logPatternResolver{r} }

func (r mutationResolver) CaseAttach(ctx context.Context, id string, name *string, file *graphql.Upload, fileHash *string, kind *model.AttachmentKind) (*model.AttachmentPayload, error) {
	if name == nil && file != nil {
		name = &file.Filename
	}
	c, attachment, err := r.Investigations.Attach(ctx, id, cases.Upload{Source: fileSource(file, fileHash), Name: optional.Value(name), Kind: kind})
	if err != nil {
		mendable, err := userErrors(err)
		return &model.AttachmentPayload{UserErrors: mendable}, err
	}
	return &model.AttachmentPayload{Case: c, Attachment: attachment}, nil
}

func (r mutationResolver) AttachmentRemove(ctx context.Context, id string) (*model.CasePayload, error) {
	return casePayload(r.Investigations.RemoveAttachment(ctx, id))
}

func (r queryResolver) AttachmentLines(ctx context.Context, id string, from, limit int) ([]*model.AttachmentLine, error) {
	lines, err := r.Investigations.Lines(ctx, id, from, limit)
	return list.Map(lines, func(l logs.Line) *model.AttachmentLine {
		return &model.AttachmentLine{Number: l.Number, Text: l.Text, IsCut: l.Cut}
	}), err
}

func (r caseResolver) AttachmentCount(ctx context.Context, c *model.Case) (int, error) {
	counts, err := r.Investigations.Counts(ctx, c)
	return counts.Attachments, err
}

func (r caseResolver) Attachments(ctx context.Context, c *model.Case, first *int, after *string, last *int, before *string) (*model.AttachmentConnection, error) {
	return r.Investigations.Attachments(ctx, c, page.Of(first, after, last, before))
}

func (r attachmentResolver) Case(ctx context.Context, a *model.Attachment) (*model.Case, error) {
	return loadCase(ctx, r.Resolver, a, func(a *model.Attachment) string { return a.CaseID })
}

func (r attachmentResolver) Uploader(ctx context.Context, a *model.Attachment) (*model.User, error) {
	return loadUser(ctx, r.Resolver, a, func(a *model.Attachment) string { return a.UploaderID })
}

func (r attachmentResolver) Patterns(ctx context.Context, a *model.Attachment, first *int, after *string, last *int, before *string) (*model.LogPatternConnection, error) {
	return r.Investigations.Patterns(ctx, a, page.Of(first, after, last, before))
}

func (attachmentResolver) File(_ context.Context, a *model.Attachment) (*model.File, error) {
	return &model.File{Hash: a.FileHash, Size: a.FileSize, Name: a.Name}, nil
}

func (logPatternResolver) Level(_ context.Context, p *model.LogPattern) (*string, error) {
	return cases.PatternLevel(p), nil
}

func (logPatternResolver) Lines(_ context.Context, p *model.LogPattern, limit, after *int) ([]int, error) {
	const defaultLimit = 20
	return cases.PatternLines(p, optional.Value(after), optional.Or(limit, defaultLimit))
}
