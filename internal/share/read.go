package share

import (
	"cmp"
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/predicate"
	sharerow "github.com/lockstep/lockstep/ent/share"
	"github.com/lockstep/lockstep/ent/sharetarget"
	"github.com/lockstep/lockstep/ent/shareview"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// visibleTo selects v's own links, or for an admin all of the account's.
func visibleTo(v viewer.Viewer) predicate.Share {
	if v.Role.AtLeast(viewer.RoleAdmin) {
		return sharerow.AccountID(v.AccountID)
	}
	return sharerow.CreatorID(v.UserID)
}

// Shares returns those of the links that the caller may see.
func (s *Service) Shares(ctx context.Context, ids []string) ([]*ent.Share, error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	return s.DB.Share.Query().Where(db.In(sharerow.FieldID, ids), visibleTo(v)).All(ctx)
}

// Mine returns a page of the caller's links.
func (s *Service) Mine(ctx context.Context, args page.Args) (*page.Connection[*ent.Share], error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	return page.Read(ctx, s.DB.Share.Query().Where(sharerow.CreatorID(v.UserID)), page.Newest[*ent.Share](), args)
}

// All returns a page of the account's links to an admin.
func (s *Service) All(ctx context.Context, args page.Args) (*page.Connection[*ent.Share], error) {
	if err := viewer.Check(ctx, viewer.RoleAdmin); err != nil {
		return nil, err
	}
	return page.Read(ctx, s.DB.Share.Query(), page.Newest[*ent.Share](), args)
}

// LinksTo returns a page of the links to a record that the caller may see.
func LinksTo[P batch.Row](ctx context.Context, s *Service, record P, args page.Args) (*page.Connection[*ent.Share], error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	query := s.DB.ShareTarget.Query().Where(sharetarget.HasShareWith(visibleTo(v)))
	targets, err := page.ReadChildren(ctx, record, query, page.Children[*ent.ShareTarget, string]{
		Name: "links to records", ParentColumn: sharetarget.FieldTargetID,
		ParentID: func(t *ent.ShareTarget) string { return t.TargetID }, Order: page.Newest[*ent.ShareTarget](),
	}, args)
	if err != nil {
		return nil, err
	}
	links := page.Map(targets, func(t *ent.ShareTarget) *ent.Share {
		link, loadErr := batch.One(ctx, "shares", t, func(t *ent.ShareTarget) string { return t.ShareID }, s.Shares)
		err = cmp.Or(err, loadErr)
		return link
	})
	return links, err
}

// TargetIDs returns what a link shows, in order.
func (s *Service) TargetIDs(ctx context.Context, link *ent.Share) ([]string, error) {
	targets, err := batch.Many(ctx, "share targets", link, func(t *ent.ShareTarget) string { return t.ShareID },
		func(ctx context.Context, ids []string) ([]*ent.ShareTarget, error) {
			return s.DB.ShareTarget.Query().Where(db.In(sharetarget.FieldShareID, ids)).Order(sharetarget.ByPosition()).All(ctx)
		})
	return list.Map(targets, func(t *ent.ShareTarget) string { return t.TargetID }), err
}

// Views returns a page of the log of a link that the caller has been given.
func (s *Service) Views(ctx context.Context, link *ent.Share, args page.Args) (*page.Connection[*ent.ShareView], error) {
	return page.ReadChildren(ctx, link, s.DB.ShareView.Query(), page.Children[*ent.ShareView, string]{
		Name: "views of links", ParentColumn: shareview.FieldShareID,
		ParentID: func(v *ent.ShareView) string { return v.ShareID }, Order: page.Newest[*ent.ShareView](),
	}, args)
}

// URL returns the link's address to its creator, and nil to anyone else.
func (s *Service) URL(ctx context.Context, link *ent.Share) *string {
	if link.CreatorID != viewer.UserID(ctx) {
		return nil
	}
	return new(s.PublicURL + "/share/" + link.Token)
}

// IsActive reports whether the link is neither revoked nor expired.
func (s *Service) IsActive(link *ent.Share) bool { return link.RevokedAt == nil && !s.expired(link) }

func (s *Service) expired(link *ent.Share) bool {
	return link.ExpiresAt != nil && !link.ExpiresAt.After(s.Clock.Now())
}
