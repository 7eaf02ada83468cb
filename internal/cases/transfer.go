package cases

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/caserecord"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// Transfer gives a case a new owner. An admin may do it without seeing the
// case, and then gets no case back.
func (s *Service) Transfer(ctx context.Context, id, toUserID string) (*Case, error) {
	if err := viewer.Check(ctx, viewer.RoleAdmin); err != nil {
		return nil, err
	}
	c, err := s.locked(ctx, id, func(ctx context.Context, c *Case) error {
		to, err := s.activeMember(ctx, "toUserId", toUserID)
		if err != nil {
			return err
		}
		return s.transfer(ctx, c, to)
	})
	if err != nil {
		return nil, err
	}
	return s.ifVisible(ctx, c)
}

// TransferAll hands over every case of one member, such as a leaver, and returns how many.
func (s *Service) TransferAll(ctx context.Context, fromUserID, toUserID string) (int, error) {
	if err := viewer.Check(ctx, viewer.RoleAdmin); err != nil {
		return 0, err
	}
	return db.Tx(ctx, s.DB, func(ctx context.Context) (int, error) {
		if _, err := s.member(ctx, "fromUserId", fromUserID); err != nil {
			return 0, err
		}
		to, err := s.activeMember(ctx, "toUserId", toUserID)
		if err != nil || fromUserID == toUserID {
			return 0, err
		}
		owned, err := s.DB.CaseRecord.Query().Where(caserecord.OwnerID(fromUserID), db.Locked).Order(caserecord.ByID()).All(ctx)
		if err != nil {
			return 0, err
		}
		for _, c := range owned {
			if err := s.transfer(ctx, c, to); err != nil {
				return 0, err
			}
			if err := s.save(ctx, c); err != nil {
				return 0, err
			}
		}
		return len(owned), nil
	})
}

func (s *Service) transfer(ctx context.Context, c *Case, to *ent.User) error {
	if c.OwnerID == to.ID {
		return nil
	}
	if _, err := s.uninvite(ctx, c, to.ID); err != nil {
		return err
	}
	// The last owner's links would go on showing them the case, beyond the new owner's reach.
	if err := s.others.Links.Forget(ctx, c.ID); err != nil {
		return err
	}
	moved := audit.Details{"from": c.OwnerID, "to": to.ID}
	c.OwnerID = to.ID
	if err := s.Audit.Record(ctx, "case.transferred", c.ID, moved); err != nil {
		return err
	}
	return s.record(ctx, c, "case.transferred", "", moved)
}
