package cad

import (
	"errors"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
)

const maxProjects = 50

var drivePrefix = regexp.MustCompile(`^[A-Za-z]:`)

// describe checks the changes, and sets each with its key.
func describe(m *ent.ItemMutation, partNumber string, c ItemChanges) error {
	var problems []error
	orPartNumber := func(value *string) string {
		if value == nil {
			return partNumber
		}
		return strings.TrimSpace(*value)
	}
	if c.Name.Set {
		name := orPartNumber(c.Name.Value)
		problems = append(problems, input.Name("input.name", name, maxNameLength))
		m.SetName(name)
		m.SetNameKey(input.Fold(name))
	}
	if c.Path.Set {
		cleaned, err := cleanPath(orPartNumber(c.Path.Value))
		problems = append(problems, err)
		m.SetPath(cleaned)
		m.SetPathKey(input.Fold(cleaned))
	}
	if c.Category.Set && c.Category.Value == nil {
		m.ClearCategory()
		m.ClearCategoryKey()
	} else if c.Category.Set {
		problems = append(problems, input.Name("input.category", *c.Category.Value, maxNameLength))
		m.SetCategory(strings.TrimSpace(*c.Category.Value))
		m.SetCategoryKey(input.Fold(*c.Category.Value))
	}
	if c.Projects.Set {
		projects, err := cleanProjects(c.Projects.Value)
		problems = append(problems, err)
		m.SetProjects(projects)
	}
	return errors.Join(problems...)
}

// cleanPath returns a path with forward slashes that stays inside a working folder.
func cleanPath(given string) (string, error) {
	if err := input.Name("input.path", given, maxPathLength); err != nil {
		return "", err
	}
	slashed := strings.ReplaceAll(given, `\`, "/")
	cleaned := path.Clean(slashed)
	if path.IsAbs(slashed) || drivePrefix.MatchString(cleaned) || cleaned == "." ||
		strings.HasSuffix(slashed, "/") || slices.Contains(strings.Split(slashed, "/"), "..") {
		return "", fault.Invalid("input.path", "%q is not the path of a file inside a working folder. Give one such as parts/axis.FCStd.", given)
	}
	return cleaned, nil
}

func cleanProjects(given *[]string) ([]string, error) {
	projects, seen := []string{}, map[string]bool{}
	if given == nil {
		return projects, nil
	}
	if len(*given) > maxProjects {
		return nil, fault.Invalid("input.projects", "An item has at most %d project tags.", maxProjects)
	}
	for _, project := range *given {
		if err := input.Name("input.projects", project, maxNameLength); err != nil {
			return nil, err
		}
		if key := input.Fold(project); !seen[key] {
			projects, seen[key] = append(projects, strings.TrimSpace(project)), true
		}
	}
	return projects, nil
}
