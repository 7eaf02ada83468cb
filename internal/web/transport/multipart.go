package transport

import (
	"context"
	"errors"
	"io"
	"mime/multipart"
	"strconv"
	"strings"

	"github.com/99designs/gqlgen/graphql"

	"github.com/lockstep/lockstep/internal/platform/blob"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const maxUploadsPerRequest = 20

// uploads are a request's files, spooled to disk until it ends.
type uploads []blob.Spooled

func (u *uploads) remove() {
	for _, file := range *u {
		_ = file.Close() // Never fails.
	}
}

// readMultipart follows the GraphQL multipart request specification: 'operations', 'map', then the files.
func (h *Handler) readMultipart(ctx context.Context, body io.Reader, boundary string, spooled *uploads) (*graphql.RawParams, error) {
	if err := viewer.Check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	form := multipart.NewReader(body, boundary)
	operations, err := readField(form, "operations")
	if err != nil {
		return nil, err
	}
	request, err := decodeRequest(operations)
	if err != nil {
		return nil, err
	}
	encodedMap, err := readField(form, "map")
	if err != nil {
		return nil, err
	}
	var places map[string][]string
	if err := decodeJSON(encodedMap, &places); err != nil || len(places) > maxUploadsPerRequest {
		return nil, fault.Invalid("", `'map' must be a JSON object such as {"0": ["variables.file"]}, with at most %d files.`, maxUploadsPerRequest)
	}

	for len(places) > 0 {
		part, err := form.NextPart()
		if err != nil || places[part.FormName()] == nil {
			return nil, fault.Invalid("", "The files in the form are not those that 'map' names.")
		}
		file, size, err := h.spool(part, spooled)
		if err != nil {
			return nil, err
		}
		for _, path := range places[part.FormName()] {
			upload := graphql.Upload{
				File: io.NewSectionReader(file, 0, size), Size: size,
				Filename: part.FileName(), ContentType: part.Header.Get("Content-Type"),
			}
			if !place(map[string]any{"variables": request.Variables}, strings.Split(path, "."), upload) {
				return nil, fault.Invalid("", "'map' names %q, which is not in the request's variables. Set it to null there.", path)
			}
		}
		delete(places, part.FormName())
	}
	_, err = io.Copy(io.Discard, io.LimitReader(body, maxRequestBytes)) // Reaching the end lifts the read deadline.
	return request, err
}

func readField(form *multipart.Reader, name string) ([]byte, error) {
	part, err := form.NextPart()
	if err != nil || part.FormName() != name {
		return nil, fault.Invalid("", "A multipart request has 'operations', then 'map', then the files; '%s' is missing.", name)
	}
	return readLimited(part)
}

func (h *Handler) spool(part io.Reader, spooled *uploads) (io.ReaderAt, int64, error) {
	file, err := h.Files.NewSpooled()
	if err != nil {
		return nil, 0, err
	}
	*spooled = append(*spooled, file)
	size, err := io.Copy(file, io.LimitReader(part, h.Files.MaxSize+1))
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		err = fault.Invalid("", "The form ends in the middle of a file. Send it again.")
	case size > h.Files.MaxSize:
		err = h.Files.TooLarge()
	}
	return file, size, err
}

// place puts an upload at a path of keys and indexes, and reports whether the path leads anywhere.
func place(container any, path []string, upload graphql.Upload) bool {
	switch container := container.(type) {
	case map[string]any:
		if len(path) > 1 {
			return place(container[path[0]], path[1:], upload)
		}
		if container != nil {
			container[path[0]] = upload
		}
		return container != nil
	case []any:
		index, err := strconv.Atoi(path[0])
		if err != nil || index < 0 || index >= len(container) {
			return false
		}
		if len(path) > 1 {
			return place(container[index], path[1:], upload)
		}
		container[index] = upload
		return true
	default:
		return false
	}
}
