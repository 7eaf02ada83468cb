package tree

import (
	"cmp"

	"entgo.io/ent/dialect/sql"

	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const maxSearchLength = 500

// Scope says whose trees or steps a list holds.
type Scope string

// The scopes.
const (
	ScopeAll     Scope = "ALL"
	ScopeAccount Scope = "ACCOUNT"
	ScopeMine    Scope = "MINE"
)

// Filter narrows a list of trees or steps.
type Filter struct {
	Category, Tag, Search *string
	Scope                 Scope
}

func (f Filter) check() error {
	return cmp.Or(
		input.OptionalText("search", f.Search, maxSearchLength),
		input.OptionalText("category", f.Category, maxSearchLength),
		input.OptionalText("tag", f.Tag, maxSearchLength),
	)
}

func (f Filter) where(v viewer.Viewer) func(*sql.Selector) {
	return func(s *sql.Selector) {
		visibleTo(v)(s)
		switch f.Scope {
		case ScopeAccount:
			s.Where(sql.EQ(s.C("account_id"), v.AccountID))
		case ScopeMine:
			s.Where(sql.EQ(s.C("author_id"), v.UserID))
		case ScopeAll:
		}
		if f.Category != nil {
			s.Where(sql.EQ(s.C("category_key"), input.Fold(*f.Category)))
		}
		if f.Tag != nil {
			s.Where(sql.Contains(s.C("tag_keys"), tagKey(*f.Tag)))
		}
		if input.UnlessBlank(f.Search) != nil && len(f.terms()) == 0 {
			s.Where(sql.False()) // Only punctuation, which is in no word.
		}
		for _, term := range f.terms() {
			s.Where(sql.Contains(s.C("all_words"), term))
		}
	}
}

func (f Filter) terms() []string { return terms(input.Phrases(optional.Value(f.Search))) }
