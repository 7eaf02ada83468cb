package tree

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	maxCategoryLength = 100
	maxTagLength      = 50
	maxTags           = 20
)

// Labels is what a tree or step is filed under.
type Labels struct {
	Category   *string
	Tags       []string
	Visibility viewer.Visibility
}

// LabelChanges is the part of an update that refiles a tree or step.
type LabelChanges struct {
	Category   input.Change[string]
	Tags       input.Change[[]string]
	Visibility input.Change[viewer.Visibility]
}

func (l Labels) with(changes LabelChanges) Labels {
	if changes.Category.Set {
		l.Category = changes.Category.Value
	}
	l.Tags, l.Visibility = changed(l.Tags, changes.Tags), changed(l.Visibility, changes.Visibility)
	return l
}

// changed applies a change to a field that has no null. Clearing gives the zero
// value, which the check of a required field then refuses.
func changed[T any](current T, change input.Change[T]) T {
	switch {
	case !change.Set:
		return current
	case change.Value == nil:
		return *new(T)
	default:
		return *change.Value
	}
}

// check names its fields after prefix, which is "input." or empty.
func (l Labels) check(prefix string) error {
	if len(l.Tags) > maxTags {
		return fault.Invalid(prefix+"tags", "There are %d tags. Keep at most %d.", len(l.Tags), maxTags)
	}
	errs := []error{
		input.OptionalName(prefix+"category", unlessBlank(l.Category), maxCategoryLength),
		oneOf(prefix+"visibility", l.Visibility, l.Visibility.Values()),
	}
	for i, tag := range l.Tags {
		errs = append(errs, input.Name(prefix+"tags."+strconv.Itoa(i), tag, maxTagLength))
	}
	return errors.Join(errs...)
}

func oneOf[T ~string](field string, value T, allowed []string) error {
	if slices.Contains(allowed, string(value)) {
		return nil
	}
	return fault.Invalid(field, "'%s' must be one of %s.", strings.TrimPrefix(field, "input."), strings.Join(allowed, ", "))
}

func unlessBlank(text *string) *string {
	if text == nil || strings.TrimSpace(*text) == "" {
		return nil
	}
	return text
}

func orEmpty(text *string) string {
	if text == nil {
		return ""
	}
	return *text
}

// filing is the mutation of a tree or a step.
type filing interface {
	SetVisibility(viewer.Visibility)
	SetCategory(string)
	ClearCategory()
	SetCategoryKey(string)
	SetTags([]string)
	SetTagKeys(string)
	SetTitleWords(string)
	SetLabelWords(string)
	SetAllWords(string)
}

// file stores the labels, and the words by which the row is found.
func (l Labels) file(row filing, title, description, content string) {
	row.SetVisibility(l.Visibility)
	if unlessBlank(l.Category) == nil {
		row.ClearCategory()
	} else {
		row.SetCategory(*l.Category)
	}
	row.SetCategoryKey(input.Fold(orEmpty(l.Category)))

	tags, keys := []string{}, "\n"
	for _, tag := range l.Tags {
		if !strings.Contains(keys, tagKey(tag)) {
			tags, keys = append(tags, tag), keys+tagKey(tag)[1:]
		}
	}
	row.SetTags(tags)
	row.SetTagKeys(keys)

	labels := strings.Join(append([]string{orEmpty(l.Category), description}, tags...), " ")
	row.SetTitleWords(indexed(title))
	row.SetLabelWords(indexed(labels))
	row.SetAllWords(indexed(title + " " + labels + " " + content))
}

func tagKey(tag string) string { return "\n" + input.Fold(tag) + "\n" }
