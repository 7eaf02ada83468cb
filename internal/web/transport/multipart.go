package transport

import (
	"context"
	"errors"
	"io"
	"mime/multipart"
	"strconv"
	"strings"

	"github.com/99designs/gqlgen/graphql"

	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const maxUploadsPerRequest = 20

// readMultipart follows the GraphQL multipart request specification: 'operations', 'map', then the files.
func (h *Handler) readMultipart(ctx context.Context, body io.Reader, boundary string, held *holdings) (*graphql.RawParams, error) {
	if err := viewer.Check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	form := multipart.NewReader(body, boundary)
	operations, err := h.readField(ctx, form, "operations", held)
	if err != nil {
		return nil, err
	}
	request, err := decodeRequest(operations)
	if err != nil {
		return nil, err
	}
	encodedMap, err := h.readField(ctx, form, "map", held)
	if err != nil {
		return nil, err
	}
	var places map[string][]string
	if err := decodeJSON(encodedMap, &places, `'map' is not a JSON object such as {"0": ["variables.file"]}`); err != nil {
		return nil, err
	}
	paths := 0
	for _, ofFile := range places {
		paths += max(len(ofFile), 1) // A file in two places is stored twice.
	}
	if paths > maxUploadsPerRequest {
		return nil, fault.Invalid("", "'map' names %d files, and the limit is %d. Send the others in another request.", paths, maxUploadsPerRequest)
	}

	for len(places) > 0 {
		part, err := form.NextPart()
		if err != nil || places[part.FormName()] == nil {
			return nil, formFault(err, "The files in the form are not those that 'map' names.")
		}
		file, size, err := h.spool(formPart{part}, held)
		if err != nil {
			return nil, err
		}
		for _, path := range places[part.FormName()] {
			upload := graphql.Upload{
				File: io.NewSectionReader(file, 0, size), Size: size,
				Filename: part.FileName(), ContentType: part.Header.Get("Content-Type"),
			}
			if !place(map[string]any{"variables": request.Variables}, strings.SplitN(path, ".", maxJSONDepth), upload) {
				return nil, fault.Invalid("", "'map' names %q, which is not in the request's variables. Set it to null there.", path)
			}
		}
		delete(places, part.FormName())
	}
	_, err = io.Copy(io.Discard, io.LimitReader(body, maxRequestBytes)) // Reaching the end lifts the read deadline.
	return request, err
}

func (h *Handler) readField(ctx context.Context, form *multipart.Reader, name string, held *holdings) ([]byte, error) {
	part, err := form.NextPart()
	if err != nil || part.FormName() != name {
		return nil, formFault(err, "A multipart request has 'operations', then 'map', then the files; '"+name+"' is missing.")
	}
	return h.readText(ctx, formPart{part}, held)
}

func (h *Handler) spool(part io.Reader, held *holdings) (io.ReaderAt, int64, error) {
	file, err := h.Files.NewSpooled()
	if err != nil {
		return nil, 0, err
	}
	held.files = append(held.files, file)
	size, err := io.Copy(file, io.LimitReader(part, h.Files.MaxSize+1))
	if size > h.Files.MaxSize {
		err = h.Files.TooLarge()
	}
	return file, size, err
}

// formPart blames the request for any failure to read it.
type formPart struct{ *multipart.Part }

func (p formPart) Read(into []byte) (int, error) {
	n, err := p.Part.Read(into)
	if err != nil && !errors.Is(err, io.EOF) {
		err = formFault(err, "The form is damaged, or ends in the middle of a part. Send it again.")
	}
	return n, err
}

// formFault prefers the body's own fault, such as that it came too slowly.
func formFault(err error, otherwise string) error {
	if f, ok := errors.AsType[*fault.Error](err); ok {
		return f
	}
	return fault.Invalid("", "%s", otherwise)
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
