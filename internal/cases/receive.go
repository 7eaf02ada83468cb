package cases

import (
	"cmp"
	"context"
	"io"
	"strings"

	"github.com/lockstep/lockstep/ent/caseattachment"
	"github.com/lockstep/lockstep/internal/format/logs"
	"github.com/lockstep/lockstep/internal/platform/blob"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
)

var errTooLarge = fault.New(fault.CodeLimitExceeded,
	"An attachment can be at most %d MiB. Compress it with gzip, or send the part around the failure.", maxAttachmentBytes>>20)

// Upload is a file to attach.
type Upload struct {
	Source blob.Source
	Name   string
	// Kind overrides what the file is taken for.
	Kind *caseattachment.Kind
}

// received is a stored file that is ready to attach.
type received struct {
	file blob.File
	name string
	kind caseattachment.Kind
	text bool
	// summary is nil for a binary file, and for one left to a job.
	summary *logs.Summary
}

// receive stores and classes an upload, and reads it if that is quick. Call done once it is attached.
func (s *Service) receive(ctx context.Context, upload Upload) (r received, done func(), err error) {
	// Some browsers and scripts send the whole path.
	r.name = cmp.Or(strings.TrimSpace(upload.Name[strings.LastIndexAny(upload.Name, `/\`)+1:]), "attachment")
	if err := input.Name("name", r.name, maxFileName); err != nil {
		return r, nil, err
	}
	if upload.Source.Body != nil {
		upload.Source.Body = &cappedReader{r: upload.Source.Body, left: maxAttachmentBytes}
	}
	if r.file, done, err = s.Files.Take(ctx, upload.Source); err != nil {
		return r, nil, err
	}
	if r.file.Size > maxAttachmentBytes {
		err = errTooLarge
	} else {
		err = s.inspect(ctx, &r, upload.Kind)
	}
	if err != nil {
		done()
	}
	return r, done, err
}

// cappedReader fails before a file that is too large has been stored.
type cappedReader struct {
	r    io.Reader
	left int
}

func (c *cappedReader) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	if c.left -= n; c.left < 0 {
		return 0, errTooLarge
	}
	return n, err
}
