package cad

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/lockstep/lockstep/ent/partsubscription"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/list"
)

// plan is a workstation's subscriptions as SQL over the items, aliased i.
type plan struct {
	workstationID string
	// rules are in order of precedence.
	rules []*rule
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
			r.children = append(r.children, child.ItemID)
		}
	}
	p := &plan{workstationID: workstationID}
	p.rules = slices.SortedFunc(maps.Values(rules), func(a, b *rule) int { return cmp.Compare(a.rank, b.rank) })
	return p, nil
}

// planSQL is a plan with its arguments placed in one statement.
type planSQL struct {
	*plan
	// workstation places its argument on first use, as PostgreSQL refuses one that is not used.
	workstation func() string
	conditions  []string
}

func (p *plan) bind(q *statement) planSQL {
	b := planSQL{plan: p, workstation: sync.OnceValue(func() string { return q.arg(p.workstationID) })}
	for _, r := range p.rules {
		var either []string
		for _, match := range []struct {
			before, after string
			values        []string
		}{
			{"i.part_key", "", r.targets[partsubscription.TypeITEM]},
			{"i.category_key", "", r.targets[partsubscription.TypeCATEGORY]},
			{"i.id", "", r.children},
			// The offset keeps PostgreSQL from hashing the tags of every item for the sake of one page.
			{"EXISTS (SELECT 1 FROM item_projects t WHERE t.item_id = i.id AND t.project_key || ''", " LIMIT 1 OFFSET 0)", r.targets[partsubscription.TypePROJECT]},
		} {
			if len(match.values) > 0 {
				either = append(either, match.before+q.inSet(match.values)+match.after)
			}
		}
		b.conditions = append(b.conditions, strings.Join(either, " OR "))
	}
	return b
}

// localColumn is a column of a workstation's file, or null. It is no join, which PostgreSQL
// would make quadratic while its statistics say that the workstation has few files.
func localColumn(column, workstationID, itemID string) string {
	return `(SELECT l.` + column + ` FROM local_files l
		WHERE l.account_id || '' = $1 AND l.workstation_id = ` + workstationID + ` AND l.item_id = ` + itemID + `)`
}

func (b planSQL) local(column string) string { return localColumn(column, b.workstation(), "i.id") }

// byRule is a CASE that gives the result of the first rule to cover an item.
func (b planSQL) byRule(result func(*rule) string, uncovered string) string {
	text := "CASE WHEN false THEN " + uncovered
	for i, r := range b.rules {
		text += " WHEN " + b.conditions[i] + " THEN " + result(r)
	}
	return text + " ELSE " + uncovered + " END"
}

// choose is a CASE over the rules: of the version's column for an item that is covered, else one of the constants.
func (b planSQL) choose(covered func(idColumn, hashColumn string) string, paused, uncovered string) string {
	ofPinned := func(column string) string {
		return `(SELECT v.` + column + ` FROM part_subscriptions s JOIN item_versions v ON v.item_id = i.id AND v.number = s.pinned_revision
			WHERE s.workstation_id = ` + b.workstation() + ` AND s.type = 'ITEM' AND s.target_key = i.part_key)`
	}
	return b.byRule(func(r *rule) string {
		switch r.policy {
		case pinned:
			return covered(ofPinned("id"), ofPinned("file_hash"))
		case latestReleased:
			return covered("i.released_id", "i.released_hash")
		case latest:
			return covered("i.head_id", "i.head_hash")
		default:
			return paused
		}
	}, uncovered)
}

func (b planSQL) versionID() string {
	return b.choose(func(id, _ string) string { return id }, "NULL", "NULL")
}

func (b planSQL) isCovered() string {
	return b.byRule(func(r *rule) string { return strconv.FormatBool(r.claim != pausedClaim) }, "false")
}

// differs holds where the workstation's file, or the lack of one, is not what is asked for.
func (b planSQL) differs() string {
	held := b.local("file_hash")
	return b.choose(func(_, hash string) string { return hash + " <> coalesce(" + held + ", '')" }, "false", held+" IS NOT NULL")
}
