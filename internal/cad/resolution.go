package cad

import (
	"context"
	"slices"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/partsubscription"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/list"
)

// interest is one workstation's subscription to one item.
type interest struct{ workstationID, itemID string }

// resolution is what an interest resolves to. It names no version if none fits, if it is paused, or for a pin, which never moves.
type resolution struct {
	claim
	partNumber, partKey, path string
	versionID, fileHash       string
}

func resolve(item *ent.Item, c claim) resolution {
	r := resolution{claim: c, partNumber: item.PartNumber, partKey: item.PartKey, path: item.Path}
	switch c.policy {
	case latest:
		r.versionID, r.fileHash = item.HeadID, item.HeadHash
	case latestReleased:
		r.versionID, r.fileHash = item.ReleasedID, item.ReleasedHash
	}
	return r
}

type target struct {
	kind partsubscription.Type
	key  string
}

func targetsOf(item *ent.Item) []target {
	targets := []target{{partsubscription.TypeITEM, item.PartKey}, {partsubscription.TypeCATEGORY, item.CategoryKey}}
	for _, project := range item.Projects {
		targets = append(targets, target{partsubscription.TypePROJECT, input.Fold(project)})
	}
	return targets
}

// resolutions starts from a few items and finds every workstation that wants them; a plan goes the other way.
func (s *Service) resolutions(ctx context.Context, itemIDs []string) (map[interest]resolution, error) {
	parents, err := s.parentsAbove(ctx, itemIDs)
	if err != nil {
		return nil, err
	}
	involved := slices.Clone(itemIDs)
	for _, above := range parents {
		involved = append(involved, above...)
	}
	found, err := s.DB.Item.Query().Where(db.In("id", involved)).All(ctx)
	if err != nil {
		return nil, err
	}
	items := list.ByID(found)
	subscribed, err := s.subscriptionsTo(ctx, found)
	if err != nil {
		return nil, err
	}

	resolved := map[interest]resolution{}
	for _, itemID := range itemIDs {
		item := items[itemID]
		for _, coveringID := range withAncestors(itemID, parents) {
			asChild := coveringID != itemID
			for _, t := range targetsOf(items[coveringID]) {
				for _, sub := range subscribed[t] {
					key, c := interest{sub.WorkstationID, itemID}, claimOf(sub, asChild)
					if best, ok := resolved[key]; (!asChild || sub.IncludeChildren) && (!ok || c.rank < best.rank) {
						resolved[key] = resolve(item, c)
					}
				}
			}
		}
	}
	return resolved, nil
}

func (s *Service) subscriptionsTo(ctx context.Context, items []*ent.Item) (map[target][]*ent.PartSubscription, error) {
	var keys []string
	for _, item := range items {
		keys = append(keys, list.Map(targetsOf(item), func(t target) string { return t.key })...)
	}
	subs, err := s.DB.PartSubscription.Query().Where(
		partsubscription.TypeIn(mostSpecificFirst...), // Lets the index on type and key serve.
		db.In(partsubscription.FieldTargetKey, keys)).All(ctx)
	byTarget := map[target][]*ent.PartSubscription{}
	for _, sub := range subs {
		t := target{sub.Type, sub.TargetKey}
		byTarget[t] = append(byTarget[t], sub)
	}
	return byTarget, err
}

func withAncestors(itemID string, parents map[string][]string) []string {
	all, seen := []string{itemID}, map[string]bool{itemID: true}
	for i := 0; i < len(all); i++ {
		for _, parent := range parents[all[i]] {
			if !seen[parent] {
				all, seen[parent] = append(all, parent), true
			}
		}
	}
	return all
}
