package job

import (
	"context"
	"errors"
	"fmt"
	"time"

	"golang.org/x/time/rate"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/job"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	// Lease is how long after a node's crash its jobs are taken over.
	Lease          = 15 * time.Second
	workersPerKind = 8
	pollInterval   = time.Second
	maxBackoff     = time.Hour
)

// Job is one attempt at a piece of durable work.
type Job struct {
	SubjectID string
	// Attempt counts from 1, and includes attempts cut short by a crash.
	Attempt int
}

// Handler does a job, in the job's account and with no viewer. It runs at least
// once, so it must notice work that is already done. An error means another
// attempt, after 2, 4, 8… seconds; to give up, record the failure and return nil.
type Handler func(ctx context.Context, j Job) error

// RetryAfter is a handler's error that sets the wait before the next attempt.
type RetryAfter struct {
	Wait  time.Duration
	Cause error
}

func (e *RetryAfter) Error() string { return e.Cause.Error() }
func (e *RetryAfter) Unwrap() error { return e.Cause }

// Handle sets the handler for a kind of job.
func (r *Runner) Handle(kind string, handler Handler) { r.handlers[kind] = handler }

// Enqueue stores a job in the context's account and transaction. Jobs in one
// lane, which is any ID, run one at a time and in order.
func (r *Runner) Enqueue(ctx context.Context, kind, subjectID, lane string) error {
	err := r.db.Job.Create().SetKind(kind).SetSubjectID(subjectID).SetLane(lane).SetDueAt(r.clock.Now()).Exec(ctx)
	if err != nil {
		return fmt.Errorf("enqueue %s: %w", kind, err)
	}
	db.AfterCommit(ctx, r.wake)
	return nil
}

func (r *Runner) wake() {
	select {
	case r.nudge <- struct{}{}:
	default:
	}
}

// dispatch gives each kind its own workers, so that a slow kind holds up no other.
func (r *Runner) dispatch(ctx context.Context) {
	slots := map[string]chan struct{}{}
	for kind := range r.handlers {
		slots[kind] = make(chan struct{}, workersPerKind)
	}
	complaints := rate.Sometimes{Interval: complaintInterval}
	for ctx.Err() == nil {
		var open db.List
		for kind, taken := range slots {
			if len(taken) < workersPerKind {
				open = append(open, kind)
			}
		}
		claimed, err := r.claim(ctx, open)
		if err != nil {
			complaints.Do(func() { r.warn(ctx, "looking for a job failed", err) })
		}
		if claimed != nil {
			slots[claimed.Kind] <- struct{}{}
			r.work.Go(func() {
				r.warn(ctx, "a job failed and will be tried again", r.attempt(ctx, claimed))
				<-slots[claimed.Kind]
				r.wake() // The next in its lane may be ready.
			})
			continue
		}
		select {
		case <-ctx.Done():
		case <-r.nudge:
		case <-time.After(pollInterval):
		}
	}
}

// claim leases a job of one of the kinds that is due and first in its lane, or
// returns nil. A kind that this node does not know is left for a newer one.
func (r *Runner) claim(ctx context.Context, kinds db.List) (*ent.Job, error) {
	if len(kinds) == 0 {
		return nil, nil
	}
	now := r.clock.Now()
	due, err := db.Select[ent.Job](ctx, r.db, `
		SELECT id, account_id, kind, subject_id, attempts FROM jobs j WHERE due_at <= $1 AND kind`+r.db.InList("$2")+`
		AND NOT EXISTS (SELECT 1 FROM jobs earlier WHERE earlier.lane = j.lane AND earlier.id < j.id)
		ORDER BY due_at LIMIT 50`, now, kinds)
	if err != nil {
		return nil, err
	}
	for i := range due {
		candidate := &due[i]
		won, err := r.whileOwning(candidate).AddAttempts(1).SetDueAt(now.Add(Lease)).Save(viewer.InAccount(ctx, candidate.AccountID))
		if err != nil {
			return nil, err
		}
		if won == 1 {
			candidate.Attempts++
			return candidate, nil
		}
	}
	return nil, nil
}

// whileOwning updates a job unless another attempt has claimed it since.
func (r *Runner) whileOwning(j *ent.Job) *ent.JobUpdate {
	return r.db.Job.Update().Where(job.ID(j.ID), job.Attempts(j.Attempts))
}

func (r *Runner) attempt(ctx context.Context, j *ent.Job) error {
	ctx = viewer.InAccount(ctx, j.AccountID)
	observed, finished := r.Observer.JobStarted(ctx, j.Kind)
	failure := r.runLeased(observed, j)
	finished(failure)

	record, cancel := context.WithTimeout(context.WithoutCancel(ctx), Lease)
	defer cancel()
	if failure == nil {
		_, err := r.db.Job.Delete().Where(job.ID(j.ID)).Exec(record)
		return err
	}
	wait := min(time.Second<<min(j.Attempts, 20), maxBackoff)
	if after, ok := errors.AsType[*RetryAfter](failure); ok {
		wait = after.Wait
	}
	if ctx.Err() != nil {
		wait = 0
	}
	err := r.whileOwning(j).SetDueAt(r.clock.Now().Add(wait)).Exec(record)
	return errors.Join(fmt.Errorf("%s for %s: %w", j.Kind, j.SubjectID, failure), err)
}

// runLeased runs the handler while renewing the lease, and cancels it if the lease is lost.
func (r *Runner) runLeased(ctx context.Context, j *ent.Job) error {
	leased, cancel := context.WithCancel(ctx)
	defer cancel()
	done := make(chan error, 1)
	go func() {
		done <- recovering(func() error { return r.handlers[j.Kind](leased, Job{SubjectID: j.SubjectID, Attempt: j.Attempts}) })
	}()
	for {
		select {
		case err := <-done:
			return err
		case <-time.After(Lease / 3):
			if kept, err := r.whileOwning(j).SetDueAt(r.clock.Now().Add(Lease)).Save(ctx); err == nil && kept == 0 {
				cancel()
			}
		}
	}
}
