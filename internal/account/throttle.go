package account

import (
	"context"
	"net/netip"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/predicate"
	"github.com/lockstep/lockstep/ent/signincounter"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// The wrong passwords allowed in one throttleWindow.
const (
	throttleWindow     = 15 * time.Minute
	attemptsPerEmail   = 10
	attemptsPerAddress = 50
)

var errThrottled = fault.New(fault.CodeRateLimited,
	"Too many wrong passwords were tried. Wait up to %d minutes, and try again.", int(throttleWindow.Minutes()))

// tryPassword reports whether the password is the member's. It does the same
// work when there is no member, so that neither answers nor timing reveal emails.
// An attempt is counted first and forgiven if right, so parallel guesses gain nothing.
func (s *Service) tryPassword(ctx context.Context, email string, member *ent.User, password string) (bool, error) {
	if member == nil {
		member = &ent.User{}
	}
	if !s.Throttled {
		return s.Passwords.Matches(ctx, member.PasswordHash, password)
	}
	byAddress, byEmail := s.addressCounter(viewer.RequestOf(ctx).Address), s.emailCounter(email)
	if err := s.closeCounters(ctx, signincounter.IDIn(byAddress, byEmail), s.counterIsOver()); err != nil {
		return false, err
	}
	if err := s.DB.InTx(ctx, func(ctx context.Context) error {
		if err := s.countAttempt(ctx, byAddress, "", attemptsPerAddress); err != nil {
			return err
		}
		return s.countAttempt(ctx, byEmail, member.ID, attemptsPerEmail)
	}); err != nil {
		return false, err
	}
	if right, err := s.Passwords.Matches(ctx, member.PasswordHash, password); err != nil || !right {
		return false, err
	}
	// One at a time and in the order above, so that two sign-ins cannot deadlock.
	return true, s.DB.InTx(ctx, func(ctx context.Context) error {
		if err := s.forgiveAttempt(ctx, byAddress); err != nil {
			return err
		}
		return s.forgiveAttempt(ctx, byEmail)
	})
}

func (s *Service) countAttempt(ctx context.Context, counterID, userID string, limit int) error {
	attempts, err := db.Select[int](ctx, s.DB, `
		INSERT INTO sign_in_counters (id, user_id, attempts, ends_at) VALUES ($1, $2, 1, $3)
		ON CONFLICT (id) DO UPDATE SET attempts = sign_in_counters.attempts + 1 RETURNING attempts`,
		counterID, userID, s.Clock.Now().Add(throttleWindow))
	if err == nil && attempts[0] > limit {
		return errThrottled
	}
	return err
}

func (s *Service) forgiveAttempt(ctx context.Context, counterID string) error {
	return s.DB.SignInCounter.Update().Where(signincounter.ID(counterID), signincounter.AttemptsGT(0)).AddAttempts(-1).Exec(ctx)
}

func (s *Service) counterIsOver() predicate.SignInCounter {
	return signincounter.EndsAtLTE(s.Clock.Now())
}

func (s *Service) closeCounters(ctx context.Context, which ...predicate.SignInCounter) error {
	ended, err := s.DB.SignInCounter.Query().Where(which...).All(ctx)
	if err != nil {
		return err
	}
	for _, counter := range ended {
		if err := s.closeCounter(ctx, counter); err != nil {
			return err
		}
	}
	return nil
}

// closeCounter is when a user's failures reach the audit log: an entry for each
// would take time that an unknown email does not, and let a stranger flood the log.
func (s *Service) closeCounter(ctx context.Context, counter *ent.SignInCounter) error {
	return s.DB.InTx(ctx, func(ctx context.Context) error {
		closed, err := s.DB.SignInCounter.Delete().Where(signincounter.ID(counter.ID), signincounter.EndsAt(counter.EndsAt)).Exec(ctx)
		if err != nil || closed == 0 || counter.UserID == "" || counter.Attempts == 0 {
			return err
		}
		member, err := s.DB.User.Get(viewer.AcrossAccounts(ctx), counter.UserID)
		if err != nil {
			return err
		}
		return s.Audit.Record(asNobody(ctx, member.AccountID), "user.sign_ins_failed", member.ID,
			audit.Details{"count": counter.Attempts, "since": counter.EndsAt.Add(-throttleWindow).UTC()})
	})
}

func (s *Service) emailCounter(email string) string {
	return s.Signer.Sign("sign-in email", input.Fold(email))
}

// addressCounter counts an IPv6 network as one address, as one customer is given a whole /64.
func (s *Service) addressCounter(address string) string {
	if parsed, err := netip.ParseAddr(address); err == nil && parsed.Is6() {
		address = netip.PrefixFrom(parsed, 64).Masked().String()
	}
	return s.Signer.Sign("sign-in address", address)
}
