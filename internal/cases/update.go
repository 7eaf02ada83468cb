package cases

import (
	"context"
	"errors"
	"strings"

	"github.com/lockstep/lockstep/ent/caseattachment"
	"github.com/lockstep/lockstep/ent/casecollaborator"
	"github.com/lockstep/lockstep/ent/caserecord"
	"github.com/lockstep/lockstep/ent/schema"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/optional"
)

// Changes are the fields of an update.
type Changes struct {
	Title, Summary input.Change[string]
	Status         input.Change[caserecord.Status]
	Priority       input.Change[schema.Priority]
}

func (in Changes) check() error {
	if optional.Value(in.Status.Value) == caserecord.StatusARCHIVED {
		return fault.Invalid("input.status", "Use caseArchive to archive a case.")
	}
	return errors.Join(
		in.Title.NotCleared("input.title"), in.Status.NotCleared("input.status"), in.Priority.NotCleared("input.priority"),
		input.OptionalName("input.title", in.Title.Value, maxTitle), input.OptionalText("input.summary", in.Summary.Value, maxText),
	)
}

// Update changes a case's own fields.
func (s *Service) Update(ctx context.Context, id string, in Changes) (*Case, error) {
	return s.change(ctx, id, works, func(ctx context.Context, c *Case) error {
		if err := in.check(); err != nil {
			return err
		}
		if err := s.reword(ctx, c, in); err != nil {
			return err
		}
		if err := s.setPriority(ctx, c, in.Priority.Apply(c.Priority)); err != nil {
			return err
		}
		if !in.Status.Set {
			return nil
		}
		return s.setStatus(ctx, c, *in.Status.Value)
	})
}

func (s *Service) reword(ctx context.Context, c *Case, in Changes) error {
	changed := details{}
	if title := strings.TrimSpace(optional.Value(in.Title.Value)); in.Title.Set && title != c.Title {
		changed["title"] = details{"from": c.Title, "to": title}
		c.Title, c.Untitled = title, false
	}
	if in.Summary.Set && optional.Value(in.Summary.Value) != optional.Value(c.Summary) {
		changed["summary"] = details{"from": c.Summary, "to": in.Summary.Value}
		c.Summary, c.SummaryByRules = input.UnlessBlank(in.Summary.Value), false
	}
	if len(changed) == 0 {
		return nil
	}
	return s.record(ctx, c, "case.updated", "", changed)
}

func (s *Service) setPriority(ctx context.Context, c *Case, priority schema.Priority) error {
	from := c.Priority
	if from == priority {
		return nil
	}
	c.Priority = priority
	if err := s.DB.CaseEscalation.Update().Where(openEscalationOf(c)).SetQueueRank(rank(priority)).Exec(ctx); err != nil {
		return err
	}
	return s.record(ctx, c, "case.updated", "", details{"priority": details{"from": from, "to": priority}})
}

// Archive makes a case read-only, and takes it out of the queue and the default list.
func (s *Service) Archive(ctx context.Context, id string) (*Case, error) {
	return s.changeAny(ctx, id, owns, func(ctx context.Context, c *Case) error {
		if c.Status == caserecord.StatusARCHIVED {
			return nil
		}
		if err := s.leaveQueue(ctx, c); err != nil {
			return err
		}
		c.ArchivedFrom, c.Status = string(c.Status), caserecord.StatusARCHIVED
		return s.record(ctx, c, "case.archived", "", nil)
	})
}

// Restore gives an archived case the status that it had.
func (s *Service) Restore(ctx context.Context, id string) (*Case, error) {
	return s.changeAny(ctx, id, owns, func(ctx context.Context, c *Case) error {
		if c.Status != caserecord.StatusARCHIVED {
			return nil
		}
		c.Status, c.ArchivedFrom = caserecord.Status(c.ArchivedFrom), ""
		return s.record(ctx, c, "case.restored", "", nil)
	})
}

// Purge deletes a case for good, with the files that nothing else refers to.
func (s *Service) Purge(ctx context.Context, id string) error {
	_, err := s.changeAny(ctx, id, owns, func(ctx context.Context, c *Case) error {
		readers, err := s.DB.CaseCollaborator.Query().Where(casecollaborator.CaseID(c.ID)).Select(casecollaborator.FieldUserID).Strings(ctx)
		if err != nil {
			return err
		}
		attachments, err := s.DB.CaseAttachment.Query().Where(caseattachment.CaseID(c.ID)).All(ctx)
		if err != nil {
			return err
		}
		if err := s.leaveQueue(ctx, c); err != nil {
			return err
		}
		if err := s.letFilesGo(ctx, c, attachments...); err != nil {
			return err
		}
		if err := s.others.Links.Forget(ctx, c.ID); err != nil {
			return err
		}
		if _, err := s.DB.CaseRecord.Delete().Where(caserecord.ID(c.ID)).Exec(ctx); err != nil {
			return err
		}
		if err := s.Audit.Record(ctx, eventPurged, c.ID, audit.Details{"attachments": len(attachments)}); err != nil {
			return err
		}
		data := EventData{CaseID: c.ID, Readers: append(readers, c.OwnerID, optional.Value(c.ClaimantID))}
		return s.Events.Record(ctx, event.Draft{Type: eventPurged, SubjectID: c.ID, Data: data})
	})
	return err
}
