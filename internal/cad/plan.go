package cad

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep/lockstep/ent/partsubscription"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/list"
)

// fewItems is how many items a workstation may concern for its queries to start
// from those. Beyond that, walking the account's items in order fills a page sooner.
const fewItems = 2000

// plan is a workstation's subscriptions as SQL over the items, aliased i.
type plan struct {
	workstationID string
	// rules are in order of precedence.
	rules []*rule
	// concerned lists every item that is covered or on the workstation, unless there are many.
	concerned []string
	many      bool
}

// rule is all that is covered with one claim.
type rule struct {
	claim
	targets  map[partsubscription.Type][]string
	children []string
}

func (s *Service) planFor(ctx context.Context, workstationID string) (*plan, error) {
	subs, err := s.DB.PartSubscription.Query().Where(partsubscription.WorkstationID(workstationID)).All(ctx)
	if err != nil {
		return nil, err
	}
	q := s.newStatement(ctx)
	with := coverage(`s.workstation_id = ` + q.arg(workstationID))
	children, err := db.Select[related](ctx, s.DB, with+` SELECT sub_id AS parent_id, item_id FROM inherited`, q.args...)
	if err != nil {
		return nil, err
	}
	p := &plan{workstationID: workstationID}
	text := with + ` SELECT item_id FROM direct UNION ALL SELECT item_id FROM local_files WHERE workstation_id = $2 LIMIT ` + q.arg(fewItems)
	if p.concerned, err = db.Select[string](ctx, s.DB, text, q.args...); err != nil {
		return nil, err
	}
	p.many = len(p.concerned)+len(children) >= fewItems

	rules := map[claim]*rule{}
	ruleFor := func(c claim) *rule {
		if rules[c] == nil {
			rules[c] = &rule{claim: c, targets: map[partsubscription.Type][]string{}}
		}
		return rules[c]
	}
	for _, sub := range subs {
		r := ruleFor(claimOf(sub, false))
		r.targets[sub.Type] = append(r.targets[sub.Type], sub.TargetKey)
	}
	subsByID := list.ByID(subs)
	for _, child := range children {
		if sub := subsByID[child.ParentID]; sub != nil {
			r := ruleFor(claimOf(sub, true))
			r.children, p.concerned = append(r.children, child.ItemID), append(p.concerned, child.ItemID)
		}
	}
	p.rules = slices.SortedFunc(maps.Values(rules), func(a, b *rule) int { return cmp.Compare(a.rank, b.rank) })
	return p, nil
}

// planSQL is a plan with its arguments placed in one statement.
type planSQL struct {
	*plan
	q           *statement
	workstation string
	conditions  []string
}

func (p *plan) bind(q *statement) planSQL {
	b := planSQL{plan: p, q: q, workstation: q.arg(p.workstationID)}
	for _, r := range p.rules {
		b.conditions = append(b.conditions, b.coveredBy(r))
	}
	return b
}

// candidates is the items in a window, aliased i, each with the hash of the workstation's file.
// The order makes PostgreSQL plan this join apart from the rules, whose cost would hide a poor choice.
func (b planSQL) candidates(window, direction string) string {
	scope := `i.account_id = $1`
	if !b.many {
		// Appending '' keeps the planner off the account's index, and on the IDs.
		scope = `i.account_id || '' = $1 AND i.id` + b.q.in(b.concerned)
	}
	return `(SELECT i.id, i.part_key, i.category_key, i.head_hash, i.released_hash, l.file_hash AS local_hash
		FROM items i LEFT JOIN local_files l ON l.workstation_id = ` + b.workstation + ` AND l.part_key = i.part_key
		WHERE ` + scope + window + ` ORDER BY i.part_key ` + direction + `) i`
}

// coveredBy holds for an item that any of the rules covers. It asks first what is likely to match the most.
func (b planSQL) coveredBy(rules ...*rule) string {
	targets, children := map[partsubscription.Type][]string{}, []string{}
	for _, r := range rules {
		for kind, keys := range r.targets {
			targets[kind] = append(targets[kind], keys...)
		}
		children = append(children, r.children...)
	}
	either := []string{"false"}
	for _, match := range []struct {
		before, after string
		values        []string
	}{
		{"coalesce(i.category_key, '')", "", targets[partsubscription.TypeCATEGORY]},
		{"EXISTS (SELECT 1 FROM item_projects t WHERE t.account_id = $1 AND t.part_key = i.part_key AND t.project_key || ''", ")", targets[partsubscription.TypePROJECT]},
		{"i.part_key", "", targets[partsubscription.TypeITEM]},
		{"i.id", "", children},
	} {
		if len(match.values) > 0 {
			either = append(either, match.before+b.q.inSet(match.values)+match.after)
		}
	}
	return "(" + strings.Join(either, " OR ") + ")"
}

// choose is a CASE over the rules: of the version's column for an item that is covered, else one of the constants.
func (b planSQL) choose(covered func(idColumn, hashColumn string) string, paused, uncovered string) string {
	ofPinned := func(column string) string {
		return `(SELECT v.` + column + ` FROM part_subscriptions s JOIN item_versions v ON v.item_id = i.id AND v.number = s.pinned_revision
			WHERE s.workstation_id = ` + b.workstation + ` AND s.type = 'ITEM' AND s.target_key = i.part_key)`
	}
	text := "CASE WHEN false THEN " + uncovered
	for i, r := range b.rules {
		result := paused
		switch r.policy {
		case pinned:
			result = covered(ofPinned("id"), ofPinned("file_hash"))
		case latestReleased:
			result = covered("i.released_id", "i.released_hash")
		case latest:
			result = covered("i.head_id", "i.head_hash")
		}
		text += " WHEN " + b.conditions[i] + " THEN " + result
	}
	return text + " ELSE " + uncovered + " END"
}

func (b planSQL) versionID() string {
	return b.choose(func(id, _ string) string { return id }, "NULL", "NULL")
}

func (b planSQL) isCovered() string {
	return b.choose(func(_, _ string) string { return "true" }, "false", "false")
}

// differs holds where the workstation's file, or the lack of one, is not what is asked for.
// Most files are what each of the policies would ask for, and then it need not be known which one decides.
func (b planSQL) differs() string {
	var suitsAll []string
	for i, r := range b.rules {
		var suits string
		switch r.policy {
		case pinned:
			suits = "NOT " + b.conditions[i]
		case latestReleased:
			suits = "i.local_hash = i.released_hash"
		case latest:
			suits = "i.local_hash = i.head_hash"
		}
		if suits != "" && !slices.Contains(suitsAll, suits) {
			suitsAll = append(suitsAll, suits)
		}
	}
	byPrecedence := b.choose(func(_, hash string) string { return hash + " <> coalesce(i.local_hash, '')" }, "false", "i.local_hash IS NOT NULL")
	// SQLite stops an OR at its first match only where it is a condition, so this is no plain NOT.
	uncovered := "CASE WHEN " + b.coveredBy(b.rules...) + " THEN false ELSE true END"
	suitsAll = append(suitsAll, "i.local_hash IS NOT NULL")
	return "CASE WHEN " + strings.Join(suitsAll, " AND ") + " THEN " + uncovered + " ELSE " + byPrecedence + " END"
}
