package share

import (
	"cmp"
	"context"
	"strconv"
	"strings"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/platform/throttle"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	// passLifetime is how long a browser is spared typing a link's password again.
	passLifetime = 12 * time.Hour
	passPurpose  = "share pass"
)

// One visitor's guesses stop long before they could lock the others out.
var (
	guessesPerVisitor = throttle.Limit{Failures: 10, Window: 15 * time.Minute}
	guessesPerLink    = throttle.Limit{Failures: 100, Window: 15 * time.Minute}
)

// Unlock checks a link's password and returns a pass for later visits.
func (s *Service) Unlock(ctx context.Context, token, password string) (string, error) {
	link, err := s.admit(ctx, Visit{Token: token, Password: &password})
	if err != nil {
		return "", err
	}
	until := strconv.FormatInt(s.Clock.Now().Add(passLifetime).Unix(), 10)
	return until + "." + s.Signer.Sign(passPurpose, link.ID, until), nil
}

func (s *Service) checkPassword(ctx context.Context, link *ent.Share, visit Visit) error {
	if link.PasswordHash == "" || s.validPass(link, visit.Pass) {
		return nil
	}
	if visit.Password == nil {
		return errNoPassword
	}
	return s.guess(ctx, visit.Token, func() error {
		matches, err := s.Passwords.Matches(ctx, link.PasswordHash, *visit.Password)
		if !matches {
			return cmp.Or[error](err, errWrongPassword)
		}
		return nil
	})
}

func (s *Service) validPass(link *ent.Share, pass string) bool {
	until, signature, _ := strings.Cut(pass, ".")
	seconds, err := strconv.ParseInt(until, 10, 64)
	return err == nil && s.Clock.Now().Unix() < seconds && s.Signer.Valid(signature, passPurpose, link.ID, until)
}

// guess runs a check of a link's password, unless too many have failed.
func (s *Service) guess(ctx context.Context, token string, check func() error) error {
	if !s.Throttled {
		return check()
	}
	return s.guesses.Try(ctx, "share "+token+" from "+viewer.RequestOf(ctx).Address, guessesPerVisitor, func() error {
		return s.guesses.Try(ctx, "share "+token, guessesPerLink, check)
	})
}
