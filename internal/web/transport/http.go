package transport

import (
	"context"
	"mime"
	"net/http"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/web/caller"
)

var (
	errUnsupportedMedia = fault.Invalid("", "Send the request with 'Content-Type: application/json', or as multipart/form-data, in UTF-8.")
	errCompressed       = fault.Invalid("", "Send the request uncompressed, without 'Content-Encoding'.")
)

func (h *Handler) serveRequest(w http.ResponseWriter, r *http.Request) {
	token := caller.Token(r)
	ctx, err := h.callers.Admit(r.Context(), token)
	if err != nil {
		Refuse(w, r, h.Logger, err)
		return
	}
	var held holdings
	defer held.release()
	request, err := h.readRequest(ctx, w, r, &held)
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
		if errs == nil && operation.Operation.Operation == ast.Subscription {
			held.release() // A stream may last for days.
		}
		h.serveEventStream(ctx, w, token, operation, errs)
	case errs != nil:
		writeErrors(w, r, requestErrorStatus(r), errs)
	case operation.Operation.Operation == ast.Subscription:
		writeErrors(w, r, requestErrorStatus(r), invalid("Send a subscription over WebSocket, or with 'Accept: text/event-stream'."))
	default:
		writeJSON(w, r, http.StatusOK, encodeAnswer(h.execute(ctx, operation)))
	}
}

func (h *Handler) readRequest(ctx context.Context, w http.ResponseWriter, r *http.Request, held *holdings) (*graphql.RawParams, error) {
	if r.Method == http.MethodGet {
		return readQueryString(r)
	}
	mediaType, parameters, _ := mime.ParseMediaType(r.Header.Get("Content-Type")) // A bad one matches no case.
	if charset := parameters["charset"]; charset != "" && !strings.EqualFold(charset, "utf-8") {
		return nil, errUnsupportedMedia
	}
	if encoding := r.Header.Get("Content-Encoding"); encoding != "" && !strings.EqualFold(encoding, "identity") {
		return nil, errCompressed
	}
	switch mediaType {
	case "application/json":
		if r.ContentLength > maxRequestBytes {
			return nil, errRequestTooLarge
		}
		text, err := h.readText(ctx, SteadyBody(w, r), held)
		if err != nil {
			return nil, err
		}
		return decodeRequest(text)
	case "multipart/form-data":
		return h.readMultipart(ctx, SteadyBody(w, r), parameters["boundary"], held)
	default:
		return nil, errUnsupportedMedia
	}
}

func readQueryString(r *http.Request) (*graphql.RawParams, error) {
	query := r.URL.Query()
	request := &graphql.RawParams{Query: query.Get("query"), OperationName: query.Get("operationName")}
	for name, into := range map[string]*map[string]any{"variables": &request.Variables, "extensions": &request.Extensions} {
		if text := query.Get(name); text != "" {
			if err := decodeJSON([]byte(text), into, "'"+name+"' is not a JSON object"); err != nil {
				return nil, err
			}
		}
	}
	return request, checkRequest(request)
}
