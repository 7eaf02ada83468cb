package share

import (
	"context"
	"strconv"
	"strings"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/platform/throttle"
)

const (
	// passLifetime is how long a browser is spared typing a link's password again.
	passLifetime = 12 * time.Hour
	passPurpose  = "share pass"
)

// One visitor's guesses stop long before they could lock the others out.
const (
	guessesPerVisitor = 10
	guessesPerLink    = 100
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
	right, err := s.guesses.Try(ctx, func() (bool, error) { return s.Passwords.Matches(ctx, link.PasswordHash, *visit.Password) },
		throttle.Limit{Key: link.ID + " from " + throttle.Network(ctx), Failures: guessesPerVisitor},
		throttle.Limit{Key: link.ID, Failures: guessesPerLink})
	if err == nil && !right {
		return errWrongPassword
	}
	return err
}

func (s *Service) validPass(link *ent.Share, pass string) bool {
	until, signature, _ := strings.Cut(pass, ".")
	seconds, err := strconv.ParseInt(until, 10, 64)
	return err == nil && s.Clock.Now().Unix() < seconds && s.Signer.Valid(signature, passPurpose, link.ID, until)
}
