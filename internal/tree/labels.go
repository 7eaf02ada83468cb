package tree

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/optional"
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
	return Labels{
		Category:   changes.Category.ApplyOptional(l.Category),
		Tags:       changes.Tags.Apply(l.Tags),
		Visibility: changes.Visibility.Apply(l.Visibility),
	}
}

// check names its fields after prefix, which is "input." or empty.
func (l Labels) check(prefix string) error {
	if len(l.Tags) > maxTags {
		return fault.Invalid(prefix+"tags", "There are %d tags. Keep at most %d.", len(l.Tags), maxTags)
	}
	errs := []error{
		input.OptionalName(prefix+"category", input.UnlessBlank(l.Category), maxCategoryLength),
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
	if input.UnlessBlank(l.Category) == nil {
		row.ClearCategory()
	} else {
		row.SetCategory(*l.Category)
	}
	row.SetCategoryKey(input.Fold(optional.Value(l.Category)))

	tags, keys := []string{}, "\n"
	for _, tag := range l.Tags {
		if !strings.Contains(keys, tagKey(tag)) {
			tags, keys = append(tags, tag), keys+tagKey(tag)[1:]
		}
	}
	row.SetTags(tags)
	row.SetTagKeys(keys)

	labels := strings.Join(append([]string{optional.Value(l.Category), description}, tags...), " ")
	row.SetTitleWords(input.Words(title))
	row.SetLabelWords(input.Words(labels))
	row.SetAllWords(input.Words(title + " " + labels + " " + content))
}

func tagKey(tag string) string { return "\n" + input.Fold(tag) + "\n" }
