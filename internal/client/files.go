package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
)

// Progress is told that a transfer of size bytes starts at offset. The bytes are
// then copied to the writer that it returns, which is closed at the end.
type Progress func(name string, offset, size int64) io.WriteCloser

// Upload stores content on the server under its SHA-256, unless it is there
// already. The name is for Progress.
func (c *Client) Upload(ctx context.Context, name, hash string, content io.ReadSeeker) error {
	size, err := content.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	return c.authorized(ctx, func(token string) error {
		// Asking first also finds an ended token before a gigabyte is sent with it.
		err := c.fileRequest(ctx, token, http.MethodHead, hash, nil)
		if Code(err) != CodeNotFound {
			return err
		}
		if _, err := content.Seek(0, io.SeekStart); err != nil {
			return err
		}
		progress := c.progress(name, 0, size)
		defer progress.Close()
		return c.fileRequest(ctx, token, http.MethodPut, hash, &upload{io.TeeReader(io.LimitReader(content, size), progress), size})
	})
}

// upload is a request body of known size, so that one too large is refused at once.
type upload struct {
	io.Reader
	size int64
}

func (c *Client) fileRequest(ctx context.Context, token, method, hash string, body io.Reader) error {
	response, err := c.send(ctx, token, method, "/files/"+hash, http.Header{}, body)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	return c.checkStatus(response)
}

// Download writes a file to w, from offset on. The caller checks the hash.
func (c *Client) Download(ctx context.Context, name string, file File, w io.Writer, offset int64) error {
	if offset >= file.Size {
		return nil
	}
	return c.authorized(ctx, func(token string) error {
		header := http.Header{}
		if offset > 0 {
			header.Set("Range", fmt.Sprintf("bytes=%d-", offset))
		}
		response, err := c.send(ctx, token, http.MethodGet, "/files/"+file.Hash, header, nil)
		if err != nil {
			return err
		}
		defer response.Body.Close()
		if err := c.checkStatus(response); err != nil {
			return err
		}
		if response.StatusCode != http.StatusPartialContent { // a proxy may ignore the range
			if _, err := io.CopyN(io.Discard, response.Body, offset); err != nil {
				return c.unreachable(ctx, err)
			}
		}
		progress := c.progress(name, offset, file.Size)
		defer progress.Close()
		_, err = io.CopyN(io.MultiWriter(w, progress), response.Body, file.Size-offset)
		if _, local := errors.AsType[*fs.PathError](err); err != nil && !local {
			return c.unreachable(ctx, err)
		}
		return err
	})
}

func (c *Client) checkStatus(response *http.Response) error {
	if response.StatusCode < http.StatusMultipleChoices {
		return nil
	}
	body, _ := io.ReadAll(io.LimitReader(response.Body, 4096))
	return c.statusError(response, body)
}

func (c *Client) progress(name string, offset, size int64) io.WriteCloser {
	if c.Progress == nil {
		return noProgress{}
	}
	return c.Progress(name, offset, size)
}

type noProgress struct{}

func (noProgress) Write(p []byte) (int, error) { return len(p), nil }
func (noProgress) Close() error                { return nil }
