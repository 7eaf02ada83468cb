package account

import (
	"context"
	"errors"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// Window is the server's default and bounds for one of a login's windows, in minutes.
type Window struct{ Default, Min, Max int }

// effective clamps, as the operator may have narrowed the bounds since the owner chose.
func (w Window) effective(override *int) int {
	if override == nil {
		return w.Default
	}
	return min(max(*override, w.Min), w.Max)
}

func (w Window) check(field, name string, minutes *int) error {
	if minutes != nil && (*minutes < w.Min || *minutes > w.Max) {
		return fault.Invalid(field, "The %s window cannot be %d minutes on this server. Choose from %d to %d.", name, *minutes, w.Min, w.Max)
	}
	return nil
}

// Preset names a pair of windows.
type Preset string

// The presets. Any pair but those of the first two is custom.
const (
	PresetStrict   Preset = "STRICT"
	PresetStandard Preset = "STANDARD"
	PresetCustom   Preset = "CUSTOM"
)

const minutesPerDay = 24 * 60

var presets = map[Preset]struct{ idle, absolute int }{
	PresetStrict:   {3 * minutesPerDay, 14 * minutesPerDay},
	PresetStandard: {7 * minutesPerDay, 30 * minutesPerDay},
}

// Policy is the windows that an account's new logins get, in minutes.
type Policy struct {
	// IdleOverride and AbsoluteOverride are the owner's choices, if any.
	IdleOverride, AbsoluteOverride *int
	Idle, Absolute                 int
	IdleBounds, AbsoluteBounds     Window
}

// Preset returns the name of the pair in effect.
func (p Policy) Preset() Preset {
	for name, preset := range presets {
		if preset.idle == p.Idle && preset.absolute == p.Absolute {
			return name
		}
	}
	return PresetCustom
}

func (p Policy) details() audit.Details {
	return audit.Details{
		"idleMinutes": p.IdleOverride, "absoluteMinutes": p.AbsoluteOverride,
		"effectiveIdleMinutes": p.Idle, "effectiveAbsoluteMinutes": p.Absolute,
	}
}

// LoginPolicy returns the account's policy to an admin.
func (s *Service) LoginPolicy(ctx context.Context, a *ent.Account) (Policy, error) {
	if err := viewer.Check(ctx, viewer.RoleAdmin); err != nil {
		return Policy{}, err
	}
	return s.policyOf(a), nil
}

func (s *Service) policyOf(a *ent.Account) Policy {
	absolute := s.config.Absolute.effective(a.AbsoluteMinutes)
	return Policy{
		IdleOverride: a.IdleMinutes, AbsoluteOverride: a.AbsoluteMinutes,
		Idle: min(s.config.Idle.effective(a.IdleMinutes), absolute), Absolute: absolute,
		IdleBounds: s.config.Idle, AbsoluteBounds: s.config.Absolute,
	}
}

// PolicyChange is a preset, or a change to either window. Clearing one returns it to the server's default.
type PolicyChange struct {
	Preset         Preset
	Idle, Absolute input.Change[int]
}

// UpdateLoginPolicy lets the owner set the windows of new logins.
func (s *Service) UpdateLoginPolicy(ctx context.Context, change PolicyChange) (*ent.Account, error) {
	return manage(ctx, s, viewer.RoleOwner, func(ctx context.Context, v viewer.Viewer) (*ent.Account, error) {
		old, err := s.DB.Account.Get(ctx, v.AccountID)
		if err != nil {
			return nil, err
		}
		idle, absolute, err := s.overrides(old, change)
		if err != nil {
			return nil, err
		}
		update := s.DB.Account.UpdateOne(old).SetNillableIdleMinutes(idle).SetNillableAbsoluteMinutes(absolute)
		if idle == nil {
			update.ClearIdleMinutes()
		}
		if absolute == nil {
			update.ClearAbsoluteMinutes()
		}
		updated, err := update.Save(ctx)
		if err != nil {
			return nil, err
		}
		return updated, s.Audit.Record(ctx, "account.session_policy_update", old.ID,
			audit.Details{"old": s.policyOf(old).details(), "new": s.policyOf(updated).details()})
	})
}

// overrides returns the account's overrides after the change, if the pair that they put in effect is valid.
func (s *Service) overrides(a *ent.Account, change PolicyChange) (idle, absolute *int, err error) {
	idleField, absoluteField := "input.idleMinutes", "input.absoluteMinutes"
	if preset, ok := presets[change.Preset]; ok {
		if change.Idle.Value != nil || change.Absolute.Value != nil {
			return nil, nil, fault.Invalid("input.preset", "This preset sets both windows. Leave the minutes out, or choose CUSTOM.")
		}
		idleField, absoluteField = "input.preset", "input.preset"
		change.Idle = input.Change[int]{Set: true, Value: &preset.idle}
		change.Absolute = input.Change[int]{Set: true, Value: &preset.absolute}
	}
	if err := errors.Join(
		s.config.Idle.check(idleField, "idle", change.Idle.Value),
		s.config.Absolute.check(absoluteField, "absolute", change.Absolute.Value),
	); err != nil {
		return nil, nil, err
	}
	idle, absolute = change.Idle.ApplyOptional(a.IdleMinutes), change.Absolute.ApplyOptional(a.AbsoluteMinutes)
	blamed := absoluteField
	if change.Idle.Set {
		blamed = idleField
	}
	if idleMinutes, absoluteMinutes := s.config.Idle.effective(idle), s.config.Absolute.effective(absolute); idleMinutes > absoluteMinutes {
		return nil, nil, fault.Invalid(blamed,
			"The idle window would be %d minutes, which is longer than the absolute window of %d. Change the other too.", idleMinutes, absoluteMinutes)
	}
	return idle, absolute, nil
}
