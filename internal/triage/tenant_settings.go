package triage

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"
	"time"
	_ "time/tzdata" // Zones must load on machines that have no zone database.

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/optional"
)

const (
	maxNameLength      = 200
	maxTags            = 20
	maxTagLength       = 50
	defaultTimeZone    = "UTC"
	defaultWindowHours = 26
	maxWindowHours     = 366 * 24
)

// TenantSettings are what an editor chooses for a tenant. Nil means the default.
type TenantSettings struct {
	Name        string
	Tags        []string
	TimeZone    *string
	WindowHours *int
}

// TenantChanges are changes to TenantSettings.
type TenantChanges struct {
	Name        input.Change[string]
	Tags        input.Change[[]string]
	TimeZone    input.Change[string]
	WindowHours input.Change[int]
}

// apply checks the settings and puts them into m. The prefix leads to their arguments.
func (t TenantSettings) apply(prefix string, m *ent.TenantMutation) error {
	tags, tagsErr := cleanTags(prefix+"tags", t.Tags)
	zone, zoneErr := loadZone(prefix+"timeZone", optional.Or(t.TimeZone, defaultTimeZone))
	window := optional.Or(t.WindowHours, defaultWindowHours)
	if err := errors.Join(
		input.Name(prefix+"name", t.Name, maxNameLength), tagsErr, zoneErr, checkRange(prefix+"windowHours", window, maxWindowHours),
	); err != nil {
		return err
	}
	m.SetName(strings.TrimSpace(t.Name))
	m.SetNameKey(input.Fold(t.Name))
	m.SetTags(tags)
	m.SetTimeZone(zone.String())
	m.SetWindowHours(window)
	return nil
}

// cleanTags trims and sorts tags, and keeps the first spelling of each.
func cleanTags(argument string, tags []string) ([]string, error) {
	byKey := map[string]string{}
	for _, tag := range tags {
		if err := input.Name(argument, tag, maxTagLength); err != nil {
			return nil, err
		}
		key := input.Fold(tag)
		byKey[key] = cmp.Or(byKey[key], strings.TrimSpace(tag))
	}
	if len(byKey) > maxTags {
		return nil, fault.New(fault.CodeLimitExceeded, "A tenant can have %d tags. Remove some.", maxTags).At(argument)
	}
	cleaned := []string{}
	for _, key := range slices.Sorted(maps.Keys(byKey)) {
		cleaned = append(cleaned, byKey[key])
	}
	return cleaned, nil
}

func loadZone(argument, name string) (*time.Location, error) {
	name = strings.TrimSpace(name)
	zone, err := time.LoadLocation(name)
	// "Local" and "localtime" would mean another zone on each node.
	if err != nil || name == "" || strings.HasPrefix(strings.ToLower(name), "local") {
		return nil, fault.Invalid(argument, "%.60q is not a time zone. Use an IANA name such as Europe/Berlin.", name)
	}
	return zone, nil
}

func checkRange(argument string, value, limit int) error {
	if value < 1 || value > limit {
		return fault.Invalid(argument, "'%s' is %d. Choose from 1 to %d.", strings.TrimPrefix(argument, "input."), value, limit)
	}
	return nil
}
