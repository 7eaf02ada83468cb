package tree

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/format/decision"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/optional"
)

const maxDescriptionLength = 5000

// Draft is all that an author says about a tree.
type Draft struct {
	Labels

	Name        string
	Description *string
	Nodes       decision.Nodes
}

// Saved is a tree that was written, and what looks wrong in it.
type Saved struct {
	Tree     *ent.Tree
	Warnings []*fault.Error
}

// draftOf returns what a tree holds now.
func (s *Service) draftOf(ctx context.Context, t *ent.Tree) (Draft, error) {
	nodes, err := s.Nodes(ctx, t)
	return Draft{
		Labels: Labels{Category: t.Category, Tags: t.Tags, Visibility: t.Visibility},
		Name:   t.Name, Description: t.Description, Nodes: nodes,
	}, err
}

// check names its fields after prefix, which is "input." or empty.
func (d Draft) check(prefix string) error {
	errs := []error{
		input.Name(prefix+"name", d.Name, decision.MaxNameLength),
		input.OptionalText(prefix+"description", d.Description, maxDescriptionLength),
		d.Labels.check(prefix),
	}
	for _, problem := range asFaults(prefix, d.Nodes.Errors()) {
		errs = append(errs, problem)
	}
	return errors.Join(errs...)
}

func asFaults(prefix string, problems []decision.Problem) []*fault.Error {
	faults := make([]*fault.Error, len(problems))
	for i, p := range problems {
		faults[i] = &fault.Error{Code: cmp.Or(fault.Code(p.Code), fault.CodeInvalid), Message: p.Message}
		if prefix != "" {
			faults[i].Field = append(strings.Split(prefix+"nodes", "."), p.Path...)
		}
	}
	return faults
}

func (d Draft) saved(t *ent.Tree, prefix string) Saved {
	return Saved{Tree: t, Warnings: asFaults(prefix, d.Nodes.Warnings())}
}

// fill sets all of a tree's row that comes from the draft.
func (d Draft) fill(row *ent.TreeMutation) {
	row.SetName(d.Name)
	if input.UnlessBlank(d.Description) == nil {
		row.ClearDescription()
	} else {
		row.SetDescription(*d.Description)
	}
	var content []string
	for _, n := range d.Nodes {
		content = append(content, n.Title, n.Body)
		for _, o := range n.Options {
			content = append(content, o.Label)
		}
	}
	d.file(row, d.Name, optional.Value(d.Description), strings.Join(content, " "))
}
