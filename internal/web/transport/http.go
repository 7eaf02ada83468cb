package transport

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"mime"
	"net/http"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/web/caller"
)

var errUnsupportedMedia = fault.Invalid("", "Send the request with 'Content-Type: application/json', or as multipart/form-data.")

func (h *Handler) serveRequest(w http.ResponseWriter, r *http.Request) {
	token := caller.Token(r)
	ctx, err := h.callers.Admit(r.Context(), token)
	if err != nil {
		Refuse(w, r, h.Logger, err)
		return
	}
	var uploads uploads
	defer uploads.remove()
	request, err := h.readRequest(ctx, w, r, &uploads)
	if err != nil {
		Refuse(w, r, h.Logger, err)
		return
	}

	operation, errs := h.engine.Prepare(ctx, request)
	switch {
	case errs == nil && r.Method == http.MethodGet && operation.Operation.Operation == ast.Mutation:
		w.Header().Set("Allow", "POST")
		writeErrors(w, r, http.StatusMethodNotAllowed, invalid("Send a mutation with POST."))
	case wantsEventStream(r, operation):
		h.serveEventStream(ctx, w, token, operation, errs)
	case errs != nil:
		writeErrors(w, r, requestErrorStatus(r), errs)
	case operation.Operation.Operation == ast.Subscription:
		writeErrors(w, r, requestErrorStatus(r), invalid("Send a subscription over WebSocket, or with 'Accept: text/event-stream'."))
	default:
		writeJSON(w, r, http.StatusOK, h.execute(ctx, operation))
	}
}

func (h *Handler) readRequest(ctx context.Context, w http.ResponseWriter, r *http.Request, uploads *uploads) (*graphql.RawParams, error) {
	if r.Method == http.MethodGet {
		return readQueryString(r)
	}
	mediaType, parameters, _ := mime.ParseMediaType(r.Header.Get("Content-Type")) // A bad one matches no case.
	if charset := parameters["charset"]; charset != "" && !strings.EqualFold(charset, "utf-8") {
		return nil, errUnsupportedMedia
	}
	switch mediaType {
	case "application/json":
		return readJSONRequest(SteadyBody(w, r))
	case "multipart/form-data":
		return h.readMultipart(ctx, SteadyBody(w, r), parameters["boundary"], uploads)
	default:
		return nil, errUnsupportedMedia
	}
}

func readQueryString(r *http.Request) (*graphql.RawParams, error) {
	query := r.URL.Query()
	request := &graphql.RawParams{Query: query.Get("query"), OperationName: query.Get("operationName")}
	for name, into := range map[string]*map[string]any{"variables": &request.Variables, "extensions": &request.Extensions} {
		if text := query.Get(name); text != "" {
			if err := decodeJSON([]byte(text), into); err != nil {
				return nil, fault.Invalid("", "'%s' is not a JSON object: %v.", name, err)
			}
		}
	}
	return request, checkRequest(request)
}

func readJSONRequest(body io.Reader) (*graphql.RawParams, error) {
	encoded, err := readLimited(body)
	if err != nil {
		return nil, err
	}
	return decodeRequest(encoded)
}

func readLimited(body io.Reader) ([]byte, error) {
	encoded, err := io.ReadAll(io.LimitReader(body, maxRequestBytes+1))
	if err == nil && len(encoded) > maxRequestBytes {
		err = fault.New(fault.CodeLimitExceeded, "The request is larger than %d MiB. Send a file to /files/{sha256} instead.", maxRequestBytes>>20)
	}
	return encoded, err
}

func decodeRequest(encoded []byte) (*graphql.RawParams, error) {
	var request graphql.RawParams
	// PowerShell writes a byte-order mark.
	if err := decodeJSON(bytes.TrimPrefix(encoded, []byte("\xef\xbb\xbf")), &request); err != nil {
		return nil, fault.Invalid("", "The request is not a JSON object with 'query' and 'variables': %v.", err)
	}
	return &request, checkRequest(&request)
}

func checkRequest(request *graphql.RawParams) error {
	if request.Query == "" {
		return fault.Invalid("", "The request has no 'query'.")
	}
	return nil
}

func decodeJSON(encoded []byte, into any) error {
	decoder := json.NewDecoder(bytes.NewReader(encoded))
	decoder.UseNumber()
	err := decoder.Decode(into)
	if wrongType, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return errors.New("unexpected " + wrongType.Value + " at '" + wrongType.Field + "'")
	}
	return err
}
