package transport

import (
	"encoding/json"
	"errors"
	"log/slog"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/lockstep/lockstep/graph"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/outage"
)

const responseMediaType = "application/graphql-response+json"

var statusOfCode = map[fault.Code]int{
	fault.CodeUnauthenticated: http.StatusUnauthorized,
	fault.CodeForbidden:       http.StatusForbidden,
	fault.CodeNotFound:        http.StatusNotFound,
	fault.CodeLimitExceeded:   http.StatusRequestEntityTooLarge,
	fault.CodeRateLimited:     http.StatusTooManyRequests,
	outage.CodeUnavailable:    http.StatusServiceUnavailable,
	outage.CodeStorageFull:    http.StatusInsufficientStorage,
}

// Refuse answers a request that will not be served, with the status that fits and a GraphQL error.
func Refuse(w http.ResponseWriter, r *http.Request, logger *slog.Logger, err error) {
	status := http.StatusInternalServerError
	if f, ok := errors.AsType[*fault.Error](err); ok {
		if status = statusOfCode[f.Code]; status == 0 {
			status = http.StatusBadRequest
		}
	} else if cause := outage.Explain(err); cause != nil {
		status = statusOfCode[cause.Code]
		discardBody(w, r)
	}
	switch {
	case errors.Is(err, errUnsupportedMedia), errors.Is(err, errCompressed):
		status = http.StatusUnsupportedMediaType
	case status == http.StatusTooManyRequests, status == http.StatusServiceUnavailable:
		w.Header().Set("Retry-After", "1")
	case status == http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	writeErrors(w, r, status, gqlerror.List{graph.Present(r.Context(), logger, err)})
}

func invalid(message string) gqlerror.List {
	return gqlerror.List{{Message: message, Extensions: map[string]any{"code": string(fault.CodeInvalid)}}}
}

// requestErrorStatus follows GraphQL over HTTP: only clients that know its media type get a 400.
func requestErrorStatus(r *http.Request) int {
	if acceptsResponseMedia(r) {
		return http.StatusBadRequest
	}
	return http.StatusOK
}

func acceptsResponseMedia(r *http.Request) bool {
	return strings.Contains(r.Header.Get("Accept"), responseMediaType)
}

// requestErrors is the answer to a request that never ran, which has no "data".
type requestErrors struct {
	Errors gqlerror.List `json:"errors"`
}

func writeErrors(w http.ResponseWriter, r *http.Request, status int, errs gqlerror.List) {
	writeJSON(w, r, status, encode(requestErrors{errs}))
}

func writeJSON(w http.ResponseWriter, r *http.Request, status int, body []byte) {
	mediaType := "application/json"
	if acceptsResponseMedia(r) {
		mediaType = responseMediaType
	}
	w.Header().Set("Content-Type", mediaType+"; charset=utf-8")
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	w.WriteHeader(status)
	writeSteadily(w, body)
}

// encodeAnswer spares data, which is JSON already, from being parsed again. The result may span lines.
func encodeAnswer(answer *graphql.Response) []byte {
	if len(answer.Errors) > 0 || len(answer.Data) == 0 {
		return encode(answer)
	}
	return slices.Concat([]byte(`{"data":`), answer.Data, []byte(`}`))
}

func encode(value any) []byte {
	encoded, err := json.Marshal(value)
	if err != nil {
		return []byte(`{"errors":[{"message":"The answer could not be encoded.","extensions":{"code":"INTERNAL"}}]}`)
	}
	return encoded
}
