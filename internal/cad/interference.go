package cad

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/list"
)

// Interference says how far one lock gets in the way of another.
type Interference string

// The degrees of interference.
const (
	None Interference = "NONE"
	Soft Interference = "SOFT"
	Hard Interference = "HARD"
)

// CodeHardInterference answers a request that someone else's lock rules out.
const CodeHardInterference fault.Code = "HARD_INTERFERENCE"

const namedNodes = 5

// Conflict is someone else's lock whose cone overlaps.
type Conflict struct {
	Session     *ent.EditSession
	SharedNodes []string
	Message     string
}

// hardAgainst returns the oldest live lock that rules out the wanted one, or nil.
func hardAgainst(wanted *ent.EditSession, live []*ent.EditSession) *ent.EditSession {
	for _, held := range live {
		if held.WorkstationID != wanted.WorkstationID && (held.Object == "" || wanted.Object == "" || sameTarget(held, wanted)) {
			return held
		}
	}
	return nil
}

func sameTarget(a, b *ent.EditSession) bool {
	return a.ContextLevel == b.ContextLevel && a.Object == b.Object
}

// softAgainst returns the live locks whose work may touch the wanted one's.
func softAgainst(wanted *ent.EditSession, live []*ent.EditSession, hasGraph bool) []Conflict {
	var conflicts []Conflict
	for _, held := range live {
		if held.WorkstationID == wanted.WorkstationID {
			continue
		}
		shared := sharedNodes(wanted, held)
		unknown := !hasGraph && (!wanted.ConeSent || !held.ConeSent) && wanted.ContextLevel == held.ContextLevel
		if len(shared) > 0 || unknown {
			conflicts = append(conflicts, Conflict{Session: held, SharedNodes: shared})
		}
	}
	return conflicts
}

func sharedNodes(a, b *ent.EditSession) []string {
	return slices.DeleteFunc(slices.Clone(a.DependencyCone), func(key string) bool {
		_, shared := slices.BinarySearch(b.DependencyCone, key)
		return !shared
	})
}

// explain gives each conflict its sentence.
func (s *Service) explain(ctx context.Context, item *ent.Item, conflicts []Conflict) error {
	if len(conflicts) == 0 {
		return nil
	}
	sessions := list.Map(conflicts, func(c Conflict) *ent.EditSession { return c.Session })
	batch.Note(ctx, sessions...)
	users, err := s.DB.User.Query().Where(db.In("id", list.Map(sessions, func(e *ent.EditSession) string { return e.UserID }))).All(ctx)
	if err != nil {
		return err
	}
	holders := list.ByID(users)
	for i, c := range conflicts {
		reach := "There is no feature graph to tell whether that touches your work."
		if extra := len(c.SharedNodes) - namedNodes; extra > 0 {
			reach = fmt.Sprintf("Both changes reach %s and %d more.", strings.Join(c.SharedNodes[:namedNodes], ", "), extra)
		} else if len(c.SharedNodes) > 0 {
			reach = fmt.Sprintf("Both changes reach %s.", strings.Join(c.SharedNodes, ", "))
		}
		conflicts[i].Message = editing(holders[c.Session.UserID], item, c.Session) + ". " + reach
	}
	return nil
}

// hardFault names the holder of the lock in the way, and says what to do.
func (s *Service) hardFault(ctx context.Context, item *ent.Item, held *ent.EditSession, advice string) (*fault.Error, error) {
	holder, err := s.DB.User.Get(ctx, held.UserID)
	if err != nil {
		return nil, err
	}
	return fault.New(CodeHardInterference, "%s. %s", editing(holder, item, held), advice), nil
}

func editing(holder *ent.User, item *ent.Item, held *ent.EditSession) string {
	switch {
	case held.CheckedOutUntil != nil:
		return fmt.Sprintf("%s has %s checked out until %s", holder.Name, item.PartNumber, held.CheckedOutUntil.UTC().Format("2006-01-02 15:04 UTC"))
	case held.Object == "":
		return fmt.Sprintf("%s is editing all of %s", holder.Name, item.PartNumber)
	default:
		return fmt.Sprintf("%s is editing %s", holder.Name, held.Object)
	}
}
