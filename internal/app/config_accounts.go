package app

import (
	"errors"
	"fmt"
	"time"

	"github.com/lockstep/lockstep/internal/account"
	"github.com/lockstep/lockstep/internal/web/caller"
)

// AccountSettings are the settings of sign-up and logins.
type AccountSettings struct {
	InternalTesterEmails []string `help:"Emails that may create an account without an invite, comma-separated."`
	TrustedProxies       []string `help:"Addresses or networks whose X-Forwarded-For header is believed, comma-separated."`

	AccessTokenLifetime time.Duration `help:"Longest life of an access token." default:"24h"`
	LoginIdle           time.Duration `help:"How long a login lasts without a refresh, unless the owner chooses." default:"72h"`
	LoginIdleMin        time.Duration `help:"Shortest idle window that an owner may choose." default:"15m"`
	LoginIdleMax        time.Duration `help:"Longest idle window that an owner may choose." default:"720h"`
	LoginAbsolute       time.Duration `help:"How long a login lasts whatever happens, unless the owner chooses." default:"336h"`
	LoginAbsoluteMin    time.Duration `help:"Shortest absolute window that an owner may choose." default:"1h"`
	LoginAbsoluteMax    time.Duration `help:"Longest absolute window that an owner may choose." default:"2160h"`
}

func (s AccountSettings) checkAccounts() error {
	problems := []error{
		checkWindow("login-idle", s.LoginIdle, s.LoginIdleMin, s.LoginIdleMax),
		checkWindow("login-absolute", s.LoginAbsolute, s.LoginAbsoluteMin, s.LoginAbsoluteMax),
	}
	if s.LoginIdle > s.LoginAbsolute {
		problems = append(problems, errors.New("login-idle must be at most login-absolute"))
	}
	if s.AccessTokenLifetime < time.Second {
		problems = append(problems, errors.New("access-token-lifetime must be 1s or more"))
	}
	if _, err := caller.ParseProxies(s.TrustedProxies); err != nil {
		problems = append(problems, fmt.Errorf("trusted-proxies: %w", err))
	}
	return errors.Join(problems...)
}

func checkWindow(name string, standard, shortest, longest time.Duration) error {
	for _, window := range []time.Duration{standard, shortest, longest} {
		if window < time.Minute || window%time.Minute != 0 {
			return fmt.Errorf("%s, %[1]s-min and %[1]s-max must be whole minutes, not %s", name, window)
		}
	}
	if standard < shortest || standard > longest {
		return fmt.Errorf("%s must be from %[1]s-min (%s) to %[1]s-max (%[3]s)", name, shortest, longest)
	}
	return nil
}

func loginWindow(standard, shortest, longest time.Duration) account.Window {
	return account.Window{Default: int(standard / time.Minute), Min: int(shortest / time.Minute), Max: int(longest / time.Minute)}
}
