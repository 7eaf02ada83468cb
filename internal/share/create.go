package share

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/base64"
	"errors"
	"slices"
	"time"

	"github.com/lockstep/lockstep/ent"
	sharerow "github.com/lockstep/lockstep/ent/share"
	"github.com/lockstep/lockstep/ent/sharetemplate"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/id"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	tokenBytes        = 48
	maxTargets        = 20
	maxNameLength     = 100
	maxPasswordLength = 200
)

// Draft is a link to be made. What it leaves nil comes from its template, if it has one.
type Draft struct {
	TargetIDs  []string
	TemplateID *string
	Visibility *sharerow.Visibility
	Name       *string
	ExpiresAt  *time.Time
	Password   *string
}

// Create makes a link to the caller's own records.
func (s *Service) Create(ctx context.Context, d Draft) (*ent.Share, error) {
	v, err := viewer.Require(ctx, viewer.RoleEditor)
	if err = cmp.Or(err, d.check(s.Clock.Now())); err != nil {
		return nil, err
	}
	if d, err = s.withDefaults(ctx, d); err != nil {
		return nil, err
	}
	var passwordHash string
	if d.Password != nil {
		if passwordHash, err = s.Passwords.Hash(ctx, *d.Password); err != nil {
			return nil, err
		}
	}
	return db.Tx(ctx, s.DB, func(ctx context.Context) (*ent.Share, error) {
		if err := s.authorize(ctx, d); err != nil {
			return nil, err
		}
		link, err := s.DB.Share.Create().SetToken(newToken()).SetCreatorID(v.UserID).SetNillableName(d.Name).SetVisibility(*d.Visibility).
			SetPasswordHash(passwordHash).SetNillableExpiresAt(d.ExpiresAt).SetCreatedAt(s.Clock.Now()).Save(ctx)
		if err != nil {
			return nil, err
		}
		if err := s.DB.ShareTarget.MapCreateBulk(d.TargetIDs, func(row *ent.ShareTargetCreate, i int) {
			row.SetShareID(link.ID).SetTargetID(d.TargetIDs[i]).SetPosition(i)
		}).Exec(ctx); err != nil {
			return nil, err
		}
		if err := s.Audit.Record(ctx, "share.created", link.ID, audit.Details{"visibility": link.Visibility, "targetIds": d.TargetIDs}); err != nil {
			return nil, err
		}
		return link, s.announce(ctx, "share.created", link)
	})
}

func newToken() string {
	random := make([]byte, tokenBytes)
	_, _ = rand.Read(random) // Never fails.
	return base64.RawURLEncoding.EncodeToString(random)
}

func (d Draft) check(now time.Time) error {
	errs := []error{input.OptionalText("input.name", d.Name, maxNameLength)}
	if len(d.TargetIDs) == 0 || len(d.TargetIDs) > maxTargets {
		errs = append(errs, fault.Invalid("input.targetIds", "A link shows 1 to %d records, not %d.", maxTargets, len(d.TargetIDs)))
	}
	if d.ExpiresAt != nil && !d.ExpiresAt.After(now) {
		errs = append(errs, fault.Invalid("input.expiresAt", "'expiresAt' has passed. Give a later time, or leave it out."))
	}
	if d.Password != nil {
		errs = append(errs, input.Name("input.password", *d.Password, maxPasswordLength))
	}
	return errors.Join(errs...)
}

func (s *Service) withDefaults(ctx context.Context, d Draft) (Draft, error) {
	var distinct []string
	for _, targetID := range d.TargetIDs {
		if !slices.Contains(distinct, targetID) {
			distinct = append(distinct, targetID)
		}
	}
	d.TargetIDs = distinct

	template := &ent.ShareTemplate{Visibility: sharetemplate.VisibilityPUBLIC}
	if d.TemplateID != nil {
		var err error
		if template, err = s.DB.ShareTemplate.Get(ctx, *d.TemplateID); err != nil {
			return d, db.NotFoundAs(err, "template")
		}
	}
	d.Visibility = cmp.Or(d.Visibility, new(sharerow.Visibility(template.Visibility)))
	if d.ExpiresAt == nil && template.ExpiresInHours != nil {
		d.ExpiresAt = new(s.Clock.Now().Add(time.Duration(*template.ExpiresInHours) * time.Hour))
	}
	return d, nil
}

func (s *Service) authorize(ctx context.Context, d Draft) error {
	// Sorted, so that two links to the same records lock them in one order.
	for _, targetID := range slices.Sorted(slices.Values(d.TargetIDs)) {
		target := s.targets[id.Prefix(targetID)]
		if target == nil {
			return fault.NotFound("run or case").At("input.targetIds")
		}
		if err := target.CheckShareable(ctx, targetID); err != nil {
			return err
		}
	}
	account, err := s.DB.Account.Query().Only(ctx)
	if err == nil && *d.Visibility == sharerow.VisibilityPUBLIC && !account.AllowPublicShares {
		return fault.Forbidden("The account's owner has turned public links off. Use the visibility ACCOUNT.").At("input.visibility")
	}
	return err
}

// Revoke ends a link. Revoking it again changes nothing.
func (s *Service) Revoke(ctx context.Context, shareID string) (*ent.Share, error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	return db.Tx(ctx, s.DB, func(ctx context.Context) (*ent.Share, error) {
		link, err := s.DB.Share.Query().Where(sharerow.ID(shareID), visibleTo(v), db.Locked).Only(ctx)
		if err != nil || link.RevokedAt != nil {
			return link, db.NotFoundAs(err, "link")
		}
		if link, err = link.Update().SetRevokedAt(s.Clock.Now()).Save(ctx); err != nil {
			return nil, err
		}
		if err := s.Audit.Record(ctx, "share.revoked", link.ID, nil); err != nil {
			return nil, err
		}
		return link, s.announce(ctx, "share.revoked", link)
	})
}
