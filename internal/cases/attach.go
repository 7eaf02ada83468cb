package cases

import (
	"context"

	"github.com/lockstep/lockstep/ent/blobhold"
	"github.com/lockstep/lockstep/ent/caseattachment"
	"github.com/lockstep/lockstep/ent/casetask"
	"github.com/lockstep/lockstep/internal/cases/assist"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/job"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	jobSweep      = "case.sweep_files"
	eventAttached = "case.attachment_added"
)

// Attach adds evidence to a case. The same file under the same name is added once.
func (s *Service) Attach(ctx context.Context, caseID string, upload Upload) (c *Case, attachment *Attachment, err error) {
	if err := s.mayWorkOn(ctx, caseID); err != nil {
		return nil, nil, err
	}
	file, done, err := s.receive(ctx, upload)
	if err != nil {
		return nil, nil, err
	}
	defer done()
	c, err = s.change(ctx, caseID, works, func(ctx context.Context, c *Case) (err error) {
		attachment, err = s.attach(ctx, c, file)
		return err
	})
	return c, attachment, err
}

func (s *Service) attach(ctx context.Context, c *Case, r received) (*Attachment, error) {
	attached, err := s.DB.CaseAttachment.Query().Where(caseattachment.CaseID(c.ID)).All(ctx)
	if err != nil {
		return nil, err
	}
	for _, a := range attached {
		if a.BlobID == r.file.ID && a.Name == r.name && a.Kind == r.kind {
			return a, nil
		}
	}
	if len(attached) >= maxAttachments {
		return nil, full(maxAttachments, "attachments", "Remove one first.")
	}
	status := caseattachment.StatusUNREAD
	if r.text {
		status = caseattachment.StatusREADING
	}
	a, err := s.DB.CaseAttachment.Create().SetCaseID(c.ID).SetUploaderID(viewer.UserID(ctx)).SetCreatedAt(s.Clock.Now()).
		SetBlobID(r.file.ID).SetFileHash(r.file.Hash).SetFileSize(r.file.Size).
		SetName(r.name).SetKind(r.kind).SetStatus(status).Save(ctx)
	if err != nil {
		return nil, err
	}
	switch {
	case r.summary != nil:
		a, err = s.storeSummary(ctx, a, *r.summary)
	case r.text:
		// In the case's lane, so that a later question waits for the patterns.
		err = s.Jobs.Enqueue(ctx, jobRead, a.ID, c.ID)
	}
	if err == nil && r.text {
		c.NeedsData = false
		err = s.DB.CaseTask.Update().SetStatus(casetask.StatusDONE).
			Where(casetask.CaseID(c.ID), casetask.Text(assist.RequestForEvidence), casetask.StatusEQ(casetask.StatusOPEN)).Exec(ctx)
	}
	if err != nil {
		return nil, err
	}
	return a, s.record(ctx, c, eventAttached, a.ID, details{"name": a.Name})
}

// RemoveAttachment deletes an attachment and its patterns. What answers have quoted from it stays.
func (s *Service) RemoveAttachment(ctx context.Context, id string) (*Case, error) {
	a, err := visiblePart(ctx, s.DB.CaseAttachment.Query(), "attachment", id)
	if err != nil {
		return nil, err
	}
	return s.change(ctx, a.CaseID, works, func(ctx context.Context, c *Case) error {
		if err := s.DB.CaseAttachment.DeleteOneID(id).Exec(ctx); err != nil {
			return db.NotFoundAs(err, "attachment")
		}
		if err := s.letFilesGo(ctx, c, a); err != nil {
			return err
		}
		return s.record(ctx, c, "case.attachment_removed", id, details{"name": a.Name})
	})
}

// letFilesGo has the files of deleted attachments swept now, rather than when
// their uploaders' holds run out.
func (s *Service) letFilesGo(ctx context.Context, c *Case, attachments ...*Attachment) error {
	if len(attachments) == 0 {
		return nil
	}
	for _, a := range attachments {
		_, err := s.DB.BlobHold.Delete().Where(blobhold.BlobID(a.BlobID), blobhold.UserID(a.UploaderID), blobhold.Complete(true)).Exec(ctx)
		if err != nil {
			return err
		}
	}
	return s.Jobs.Enqueue(ctx, jobSweep, c.ID, jobSweep+" "+c.AccountID)
}

func (s *Service) sweepFiles(ctx context.Context, _ job.Job) error { return s.Files.Sweep(ctx) }

func (s *Service) refersToFile(ctx context.Context, fileID string) (bool, error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return false, err
	}
	return s.DB.CaseAttachment.Query().Where(caseattachment.BlobID(fileID), inCase(seenBy(v))).Exist(ctx)
}

// Attachments returns a case's attachments, oldest first.
func (s *Service) Attachments(ctx context.Context, c *Case, args page.Args) (*page.Connection[*Attachment], error) {
	return page.ReadChildren(ctx, c, s.DB.CaseAttachment.Query(), page.Children[*Attachment, string]{
		Name: "case attachments", ParentColumn: caseattachment.FieldCaseID,
		ParentID: func(a *Attachment) string { return a.CaseID }, Order: page.Oldest[*Attachment](),
	}, args)
}

// AttachmentsByID returns attachments by ID.
func (s *Service) AttachmentsByID(ctx context.Context, ids []string) ([]*Attachment, error) {
	return visibleParts(ctx, s.DB.CaseAttachment.Query(), ids)
}
