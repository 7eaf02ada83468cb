package account

import (
	"context"
	"strings"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/throttle"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// The wrong passwords allowed in one of the throttle's windows.
const (
	guessesPerEmail   = 10
	guessesPerAddress = 50
)

// userKey starts the throttle's key for an email that has a user.
const userKey = "user "

// tryPassword reports whether the password is the member's. It does the same
// work when there is no member, so that neither answers nor timing reveal emails.
func (s *Service) tryPassword(ctx context.Context, email string, member *ent.User, password string) (bool, error) {
	// An unknown email may be a password in the wrong field, so it is not stored.
	key, hash := "email "+s.Signer.Sign("sign-in email", input.Fold(email)), ""
	if member != nil {
		key, hash = userKey+member.ID, member.PasswordHash
	}
	return s.guesses.Try(ctx, func() (bool, error) { return s.Passwords.Matches(ctx, hash, password) },
		throttle.Limit{Key: "address " + throttle.Network(ctx), Failures: guessesPerAddress},
		throttle.Limit{Key: key, Failures: guessesPerEmail})
}

// auditFailures makes one entry for a whole window. An entry for each failure would
// take time that an unknown email does not, and let a stranger flood the log.
func (s *Service) auditFailures(ctx context.Context, key string, failures int, since time.Time) error {
	userID, known := strings.CutPrefix(key, userKey)
	if !known {
		return nil
	}
	member, err := s.DB.User.Get(viewer.AcrossAccounts(ctx), userID)
	if err != nil {
		return err
	}
	return s.Audit.Record(asNobody(ctx, member.AccountID), "user.sign_ins_failed", member.ID, audit.Details{"count": failures, "since": since})
}
