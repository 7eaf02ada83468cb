package cad

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/editsession"
	"github.com/lockstep/lockstep/ent/workstation"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const presenceWriteTimeout = 5 * time.Second

// presence is the workstations with a stream open on this node. One periodic
// pass renews them all, so an idle socket costs the database nothing.
type presence struct {
	node    string
	mu      sync.Mutex
	streams map[string]streamCount
}

type streamCount struct{ all, keeping int }

// count adds or takes away a stream, and returns how many the workstation now has.
func (p *presence) count(workstationID string, keepLocks bool, change int) int {
	p.mu.Lock()
	defer p.mu.Unlock()
	streams := p.streams[workstationID]
	if streams.all += change; keepLocks {
		streams.keeping += change
	}
	if p.streams[workstationID] = streams; streams.all == 0 {
		delete(p.streams, workstationID)
	}
	return streams.all
}

// connect counts a workstation as connected until the returned function is called.
func (s *Service) connect(accountID, workstationID string, keepLocks bool) (disconnect func()) {
	record := func(change int) {
		connected := s.presence.count(workstationID, keepLocks, change) > 0
		ctx, cancel := context.WithTimeout(viewer.InAccount(context.Background(), accountID), presenceWriteTimeout)
		defer cancel()
		var keeping []string
		if keepLocks {
			keeping = []string{workstationID}
		}
		err := s.renew(ctx, []string{workstationID}, keeping, connected)
		if err != nil {
			s.Logger.Warn("recording a workstation's connection failed", "error", err)
		}
	}
	record(+1)
	return func() { record(-1) }
}

func (s *Service) renewConnected(ctx context.Context) error {
	s.presence.mu.Lock()
	streams := maps.Clone(s.presence.streams)
	s.presence.mu.Unlock()
	if len(streams) == 0 {
		return nil
	}
	connected := slices.Collect(maps.Keys(streams))
	keeping := slices.DeleteFunc(slices.Clone(connected), func(id string) bool { return streams[id].keeping == 0 })
	return s.renew(viewer.AcrossAccounts(ctx), connected, keeping, true)
}

func (s *Service) renew(ctx context.Context, workstationIDs, keepingLocks []string, connected bool) error {
	now := s.Clock.Now()
	return s.DB.InTx(ctx, func(ctx context.Context) error {
		if len(keepingLocks) > 0 {
			if err := s.DB.EditSession.Update().
				Where(db.In(editsession.FieldWorkstationID, keepingLocks), editsession.EndedAtIsNil()).SetRenewedAt(now).Exec(ctx); err != nil {
				return err
			}
		}
		update := s.DB.Workstation.Update().Where(db.In(workstation.FieldID, workstationIDs)).SetLastSeenAt(now)
		if connected {
			return update.SetConnectedUntil(now.Add(s.config.SessionTimeout)).SetConnectedVia(s.presence.node).Exec(ctx)
		}
		// It may have reconnected to another node before this one noticed.
		return update.Where(workstation.ConnectedVia(s.presence.node)).SetConnectedUntil(now).Exec(ctx)
	})
}

// seen is the update for a workstation that has just spoken.
func (s *Service) seen(w *ent.Workstation) *ent.WorkstationUpdate {
	now := s.Clock.Now()
	return s.DB.Workstation.Update().Where(workstation.ID(w.ID)).SetLastSeenAt(now).SetConnectedUntil(now.Add(s.config.SessionTimeout))
}

// Heartbeat renews the named locks of a workstation, or all of them for a nil list, and returns those that it has lost.
func (s *Service) Heartbeat(ctx context.Context, workstationID string, sessionIDs []string) ([]string, error) {
	w, err := s.ownWorkstation(ctx, viewer.RoleViewer, workstationID)
	if err != nil {
		return nil, err
	}
	return db.Tx(ctx, s.DB, func(ctx context.Context) ([]string, error) {
		now, mine := s.Clock.Now(), editsession.WorkstationID(workstationID)
		renewal := s.DB.EditSession.Update().Where(mine, editsession.EndedAtIsNil()).SetRenewedAt(now)
		if sessionIDs != nil {
			renewal.Where(db.In(editsession.FieldID, sessionIDs))
		}
		if err := renewal.Exec(ctx); err != nil {
			return nil, err
		}
		if err := s.seen(w).SetHeartbeatAt(now).Exec(ctx); err != nil {
			return nil, err
		}
		if sessionIDs == nil {
			return s.DB.EditSession.Query().Where(mine, editsession.Lost(true), editsession.EndedAtGTE(w.HeartbeatAt)).
				Order(editsession.ByID()).IDs(ctx)
		}
		held, err := s.DB.EditSession.Query().Where(mine, editsession.EndedAtIsNil()).IDs(ctx)
		return slices.DeleteFunc(slices.Clone(sessionIDs), func(id string) bool { return slices.Contains(held, id) }), err
	})
}
