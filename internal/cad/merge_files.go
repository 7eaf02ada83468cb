package cad

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"maps"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/format/fcstd/diff"
	"github.com/lockstep/lockstep/internal/format/fcstd/merge"
	"github.com/lockstep/lockstep/internal/platform/blob"
	"github.com/lockstep/lockstep/internal/platform/fault"
)

// mergeAttempt is a stored merged file, or the reasons why there is none.
type mergeAttempt struct {
	plan      mergePlan
	conflicts []merge.Conflict

	file           blob.File
	inside         contents
	done           func()
	renamed        []merge.Rename
	needsRecompute bool
}

func cannotMerge(reason merge.Reason, message string) error {
	return &merge.ConflictError{Conflicts: []merge.Conflict{{Reason: reason, Message: message}}}
}

var errBaseGone = cannotMerge(merge.UnknownBase, "The version that your file started from is no longer stored")

// attemptMerge does the slow part of a merge. It holds no lock.
func (s *Service) attemptMerge(ctx context.Context, a arrival, plan mergePlan) (*mergeAttempt, error) {
	attempt := &mergeAttempt{plan: plan}
	err := s.atBench(ctx, func(b *bench) error {
		result, err := b.merge(ctx, a.file, plan)
		if err != nil {
			return err
		}
		attempt.renamed, attempt.needsRecompute = result.Renamed, len(result.Recompute) > 0
		attempt.file, attempt.done, err = s.storeMerged(ctx, result)
		return err
	})
	if err == nil {
		attempt.inside, err = s.readContents(ctx, a.item, attempt.file, nil)
	}
	if refusal, ok := errors.AsType[*fault.Error](err); ok { // The pushed file is fine, and must be kept.
		err = cannotMerge(merge.UnknownFormat, "The merged file can't be stored ("+refusal.Message+")")
	}
	if refusal, ok := errors.AsType[*merge.ConflictError](err); ok {
		attempt.conflicts, err = refusal.Conflicts, nil
	}
	return attempt, err
}

func (s *Service) storeMerged(ctx context.Context, result *merge.Result) (blob.File, func(), error) {
	r, w := io.Pipe()
	written := make(chan struct{})
	go func() {
		defer close(written)
		w.CloseWithError(result.Write(w))
	}()
	file, done, err := s.Files.Take(ctx, blob.Source{Body: r})
	r.CloseWithError(err)
	<-written
	return file, done, err
}

func (b *bench) merge(ctx context.Context, pushedFile blob.File, plan mergePlan) (*merge.Result, error) {
	pushed, err := b.open(ctx, pushedFile)
	if errors.Is(err, errNotZip) {
		return nil, cannotMerge(merge.UnknownFormat, "Only FreeCAD files can be merged")
	} else if err != nil {
		return nil, err
	}
	head, err := b.openParent(ctx, plan.headID)
	if err != nil {
		return nil, err
	}
	base, err := b.baseFor(ctx, head, pushed, plan)
	if err != nil {
		return nil, err
	}
	return merge.Merge(base, head, pushed)
}

// baseFor opens the newest file that both the head and the pushed file come from.
// After a merged push that is usually the earlier pushed file. But a second copy
// of the base lacks its changes, as does a head that undid the merge, and neither
// must be taken to have reversed them.
func (b *bench) baseFor(ctx context.Context, head, pushed merge.File, plan mergePlan) (merge.File, error) {
	if plan.earlierID == "" {
		return b.openParent(ctx, plan.baseID)
	}
	earlier, err := b.openParent(ctx, plan.earlierID)
	if err != nil {
		return nil, err
	}
	var doubtful []merge.File
	if !plan.continues {
		doubtful = append(doubtful, pushed)
	}
	if !merge.Includes(head, earlier) {
		doubtful = append(doubtful, head)
	}
	if len(doubtful) == 0 {
		return earlier, nil
	}

	base, err := b.openParent(ctx, plan.baseID)
	if err != nil {
		return nil, err
	}
	changed := changedObjects(base, earlier)
	fewest := len(changed)
	for _, file := range doubtful {
		common := changedObjects(base, file)
		maps.DeleteFunc(common, func(name string, _ bool) bool { return !changed[name] })
		fewest = min(fewest, len(common))
	}
	switch fewest {
	case len(changed):
		return earlier, nil
	case 0:
		return base, nil
	}
	return nil, cannotMerge(merge.UnknownBase, "Your file or the head has only some of the changes of your earlier merged push. "+
		"If your file was made from that one, push it with the base "+plan.earlierID)
}

// changedObjects is empty for an unreadable file, which the merge then refuses with the cause.
func changedObjects(from, to diff.File) map[string]bool {
	changes, _ := diff.Compare(from, to)
	names := map[string]bool{}
	for _, change := range changes {
		names[change.Name] = true
	}
	return names
}

func (b *bench) openParent(ctx context.Context, versionID string) (merge.File, error) {
	if versionID == "" {
		return nil, cannotMerge(merge.UnknownBase, "Your file started from no version of this item")
	}
	version, err := b.DB.ItemVersion.Get(ctx, versionID)
	if ent.IsNotFound(err) {
		return nil, errBaseGone
	} else if err != nil {
		return nil, err
	}
	file, err := b.open(ctx, fileOf(version))
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, errBaseGone
	case errors.Is(err, errNotZip):
		return nil, cannotMerge(merge.UnknownFormat, "The version "+versionID+" is not a FreeCAD file")
	}
	return file, err
}
