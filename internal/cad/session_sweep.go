package cad

import (
	"context"
	"errors"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/editsession"
	"github.com/lockstep/lockstep/ent/predicate"
	"github.com/lockstep/lockstep/ent/setting"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	// sweptAtSetting is when any node last swept: the last time that the server is known to have been up.
	sweptAtSetting = "locks_swept_at"

	releasedRetention = 7 * 24 * time.Hour
	lostRetention     = 90 * 24 * time.Hour
)

// sweepSessions releases the locks that have fallen silent, and the check-outs that have run out.
func (s *Service) sweepSessions(ctx context.Context) error {
	// This node has just started, has lost the database, or its machine has slept.
	// Round drops the monotonic reading, which stands still during sleep.
	interrupted := time.Now().Round(0).Sub(s.sweptAt) > 2*s.config.SessionSweep+time.Second
	s.sweptAt = time.Time{}
	if err := s.noteUptime(viewer.AcrossAccounts(ctx), interrupted); err != nil {
		return err
	}
	s.sweptAt = time.Now().Round(0)
	if err := s.renewConnected(ctx); err != nil {
		return err
	}

	now := s.Clock.Now()
	lapsed := editsession.Or(
		editsession.CheckedOutUntilLTE(now),
		editsession.And(editsession.CheckedOutUntilIsNil(), editsession.RenewedAtLT(now.Add(-s.config.SessionTimeout))),
	)
	silent, err := s.live().Where(lapsed).Order(editsession.ByID()).All(viewer.AcrossAccounts(ctx))
	for _, session := range silent {
		err = errors.Join(err, s.timeOut(viewer.InAccount(ctx, session.AccountID), session, lapsed))
	}
	return err
}

func (s *Service) timeOut(ctx context.Context, silent *ent.EditSession, lapsed predicate.EditSession) error {
	return s.DB.InTx(ctx, func(ctx context.Context) error {
		item, err := s.lockItem(ctx, silent.ItemID)
		if err != nil {
			return err
		}
		// Locked too, as a heartbeat renews it without locking the item.
		session, err := db.Optional(s.live().Where(editsession.ID(silent.ID), lapsed, db.Locked).Only(ctx))
		if session == nil {
			return err
		}
		return s.release(ctx, item, session, editsession.ReleaseCauseTIMEOUT)
	})
}

// noteUptime records that the server is up. After an interruption, it gives
// every lock back the time for which no node was.
func (s *Service) noteUptime(ctx context.Context, interrupted bool) error {
	return s.DB.InTx(ctx, func(ctx context.Context) error {
		now := s.Clock.Now()
		if interrupted {
			if err := s.creditDowntime(ctx, now); err != nil {
				return err
			}
		}
		return s.DB.Setting.Update().Where(setting.ID(sweptAtSetting)).SetValue(now.Format(time.RFC3339Nano)).Exec(ctx)
	})
}

func (s *Service) creditDowntime(ctx context.Context, now time.Time) error {
	// Of several nodes that start together, only the first finds a gap.
	if err := s.DB.LockName(ctx, sweptAtSetting); err != nil {
		return err
	}
	stored, err := s.DB.SettingOrInit(ctx, sweptAtSetting, now.Format(time.RFC3339Nano))
	if err != nil {
		return err
	}
	lastUp, err := time.Parse(time.RFC3339Nano, stored)
	if err != nil || !lastUp.Before(now) {
		return err
	}
	live, err := s.live().Select(editsession.FieldRenewedAt).All(ctx)
	if err != nil {
		return err
	}
	// A heartbeat or a sweep renews many locks at one instant, so they need few statements.
	byCredit := map[time.Time][]string{}
	for _, session := range live {
		credited := now.Add(-max(lastUp.Sub(session.RenewedAt), 0))
		byCredit[credited] = append(byCredit[credited], session.ID)
	}
	for credited, ids := range byCredit {
		if err := s.DB.EditSession.Update().Where(db.In(editsession.FieldID, ids), editsession.RenewedAtLT(credited)).SetRenewedAt(credited).Exec(ctx); err != nil {
			return err
		}
	}
	return nil
}

// pruneSessions forgets ended locks once no push with them can be expected.
func (s *Service) pruneSessions(ctx context.Context) error {
	now := s.Clock.Now()
	_, err := s.DB.EditSession.Delete().Where(editsession.Or(
		editsession.EndedAtLT(now.Add(-lostRetention)),
		editsession.And(editsession.Lost(false), editsession.EndedAtLT(now.Add(-releasedRetention))),
	)).Exec(viewer.AcrossAccounts(ctx))
	return err
}
