package cad

import (
	"context"
	"slices"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/partsubscription"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

type policy = partsubscription.RevisionPolicy

const (
	pinned         = partsubscription.RevisionPolicyPINNED
	latestReleased = partsubscription.RevisionPolicyLATEST_RELEASED
	latest         = partsubscription.RevisionPolicyLATEST
)

var (
	mostSpecificFirst = []partsubscription.Type{partsubscription.TypeITEM, partsubscription.TypePROJECT, partsubscription.TypeCATEGORY}
	mostCautiousFirst = []policy{pinned, latestReleased, latest}
)

// claim is how a subscription covers an item. Of several, the lowest rank decides.
type claim struct {
	rank   int
	policy policy
}

// claimOf ranks by type and then by caution. A subscription that names the item
// itself comes before one that reaches it as a child, and a paused one comes last.
func claimOf(sub *ent.PartSubscription, asChild bool) claim {
	c := claim{policy: sub.RevisionPolicy}
	if asChild && c.policy == pinned {
		c.policy = latestReleased // A revision number means nothing to another item.
	}
	tier := slices.Index(mostSpecificFirst, sub.Type)
	if asChild || tier > 0 {
		tier++
	}
	if c.rank = tier*len(mostCautiousFirst) + slices.Index(mostCautiousFirst, c.policy); sub.Paused {
		return pausedClaim
	}
	return c
}

var pausedClaim = claim{rank: 1 << 10}

// lockCoverage orders all that changes what an account's subscriptions resolve to.
// Without it, a push could miss a subscription or link that commits beside it.
func (s *Service) lockCoverage(ctx context.Context) error {
	return s.DB.LockName(ctx, coverageName(ctx))
}

// shareCoverage keeps what the subscriptions resolve to from changing.
func (s *Service) shareCoverage(ctx context.Context) error {
	return s.DB.ShareName(ctx, coverageName(ctx))
}

func coverageName(ctx context.Context) string { return "coverage " + viewer.AccountID(ctx) }

// coverage is a WITH clause for the subscriptions, aliased s, that meet a condition. It defines
// direct(sub_id, item_id), the items that they name, and inherited(sub_id, item_id), the children that they include.
// CROSS JOIN fixes the order for SQLite, which would otherwise start from the items.
func coverage(condition string) string {
	named := func(kind, table, key, itemID, also string) string {
		return `SELECT s.id AS sub_id, t.` + itemID + ` AS item_id FROM part_subscriptions s CROSS JOIN ` + table + ` t
			WHERE ` + condition + also + ` AND s.type = '` + kind + `' AND t.account_id = $1 AND t.` + key + ` = s.target_key`
	}
	direct := func(also string) string {
		return named("ITEM", "items", "part_key", "id", also) +
			` UNION ALL ` + named("PROJECT", "item_projects", "project_key", "item_id", also) +
			` UNION ALL ` + named("CATEGORY", "items", "category_key", "id", also)
	}
	return `WITH RECURSIVE direct AS (` + direct("") + `),
		linked(sub_id, item_id) AS (
			SELECT d.sub_id, ` + linkTarget + ` FROM (` + direct(" AND s.include_children") + `) d JOIN item_links l ON l.item_id = d.item_id
			UNION SELECT h.sub_id, ` + linkTarget + ` FROM linked h JOIN item_links l ON l.item_id = h.item_id),
		inherited AS (SELECT * FROM linked WHERE item_id IS NOT NULL)`
}

// coveredIDs selects the items under the subscriptions that meet a condition. An item may repeat.
func coveredIDs(condition string) string {
	return coverage(condition) + ` SELECT item_id FROM direct UNION ALL SELECT item_id FROM inherited`
}

// itemsUnder returns the IDs of the items that a subscription covers, even if it is paused.
func (s *Service) itemsUnder(ctx context.Context, subscriptionID string) ([]string, error) {
	q := s.newStatement(ctx)
	text := coveredIDs(`s.id = ` + q.arg(subscriptionID))
	return db.Select[string](ctx, s.DB, text, q.args...)
}

// SubscribedItems returns what one of the caller's subscriptions resolves to by itself.
func (s *Service) SubscribedItems(ctx context.Context, sub *ent.PartSubscription, args page.Args) (*page.Connection[*Resolved], error) {
	if err := s.check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	return relatedItems(ctx, s, "subscribed items", sub, func(q *statement, ids []string) string {
		return coverage(`NOT s.paused AND s.id`+q.in(ids)) + `,
			covered AS (SELECT sub_id, item_id FROM direct UNION SELECT sub_id, item_id FROM inherited),
			related AS (
				SELECT s.id AS parent_id, i.id AS item_id, CASE
					WHEN s.revision_policy = 'LATEST' THEN i.head_id
					WHEN s.revision_policy = 'PINNED' AND s.target_key = i.part_key
						THEN (SELECT id FROM item_versions WHERE item_id = i.id AND number = s.pinned_revision)
					ELSE i.released_id END AS version_id
				FROM covered JOIN part_subscriptions s ON s.id = covered.sub_id JOIN items i ON i.id = covered.item_id)`
	}, args)
}
