// Package share makes read-only links to runs and other work, and decides who may open them.
package share

import (
	"context"
	"time"

	"github.com/lockstep/lockstep/ent"
	sharerow "github.com/lockstep/lockstep/ent/share"
	"github.com/lockstep/lockstep/ent/sharetarget"
	"github.com/lockstep/lockstep/internal/format/report"
	"github.com/lockstep/lockstep/internal/platform"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/throttle"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// retention is how long an expired or revoked link is kept, with its log.
const retention = 30 * 24 * time.Hour

// Target is a kind of record that links can show.
type Target interface {
	// CheckShareable fails unless the caller may share the record. It runs in the
	// transaction that makes the link, and should keep the record from deletion until that ends.
	CheckShareable(ctx context.Context, id string) error
	// SharedReports returns what a visitor sees of each record, by ID. The context
	// is confined to the link's account; its viewer, if any, plays no part.
	SharedReports(ctx context.Context, ids []string) (map[string]report.Report, error)
}

// Service holds the rules of links.
type Service struct {
	*platform.Platform

	targets map[string]Target
	guesses *throttle.Counter
}

// New returns the service, and registers its event guard and its daily purge.
func New(p *platform.Platform) *Service {
	s := &Service{Platform: p, targets: map[string]Target{}, guesses: throttle.New(p, "share")}
	p.Events.Guard("share", event.OwnerOrAdmin)
	p.Jobs.Every("purge share links", 24*time.Hour, s.purge)
	return s
}

// Accept lets links show the records whose IDs have the prefix. Call it while
// wiring, and have the domain call Forget when it deletes such a record.
func (s *Service) Accept(prefix string, target Target) { s.targets[prefix] = target }

// Forget takes a record out of its links, in the context's transaction. A link
// that shows nothing else is deleted, with its views.
func (s *Service) Forget(ctx context.Context, targetID string) error {
	// The locks make the last of a link's records to go see that it is the last.
	links, err := s.DB.Share.Query().Where(sharerow.HasTargetsWith(sharetarget.TargetID(targetID)), db.Locked).Order(sharerow.ByID()).IDs(ctx)
	if err != nil || len(links) == 0 {
		return err
	}
	if _, err := s.DB.ShareTarget.Delete().Where(sharetarget.TargetID(targetID)).Exec(ctx); err != nil {
		return err
	}
	_, err = s.DB.Share.Delete().Where(db.In(sharerow.FieldID, links), sharerow.Not(sharerow.HasTargets())).Exec(ctx)
	return err
}

func (s *Service) purge(ctx context.Context) error {
	cutoff := s.Clock.Now().Add(-retention)
	_, err := s.DB.Share.Delete().Where(sharerow.Or(sharerow.ExpiresAtLTE(cutoff), sharerow.RevokedAtLTE(cutoff))).
		Exec(viewer.AcrossAccounts(ctx))
	return err
}

func (s *Service) announce(ctx context.Context, eventType string, link *ent.Share) error {
	return s.Events.Record(ctx, event.Draft{Type: eventType, SubjectID: link.ID, Topics: []string{link.CreatorID}})
}
