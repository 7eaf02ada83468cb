package sharepage

import (
	"cmp"
	"encoding/json"
	"errors"
	"mime"
	"net/http"
	"strconv"
	"strings"

	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/viewer"
	"github.com/lockstep/lockstep/internal/share"
)

// refusals gives the status, heading and form for each reason not to show a link.
var refusals = map[fault.Code]struct {
	status int
	title  string
	form   form
}{
	fault.CodeInvalid:          {http.StatusBadRequest, "That didn't work", ""},
	fault.CodeNotFound:         {http.StatusNotFound, "Link not found", ""},
	share.CodeExpired:          {http.StatusGone, "Link expired", ""},
	fault.CodeUnauthenticated:  {http.StatusUnauthorized, "Sign in to see this", signInForm},
	fault.CodeForbidden:        {http.StatusForbidden, "Not for your team", signInForm},
	share.CodePasswordRequired: {http.StatusUnauthorized, "Enter the password", passwordForm},
	fault.CodeRateLimited:      {http.StatusTooManyRequests, "Too many attempts", ""},
	fault.CodeInternal:         {http.StatusInternalServerError, "Something went wrong", ""},
}

// refuse answers with err. If a form was just sent, retry holds it, to be shown again for wrong credentials.
func (h Handler) refuse(w http.ResponseWriter, r *http.Request, err error, retry *page) {
	reason := h.explain(r, err)
	refusal := refusals[reason.Code]
	p := page{Title: refusal.title, Message: reason.Message, Form: refusal.form}
	if retry != nil && (reason.Code == fault.CodeInvalid || reason.Code == share.CodePasswordRequired) {
		if retry.Form == signInForm {
			refusal = refusals[fault.CodeUnauthenticated]
		}
		p = page{Title: refusal.title, Problem: reason.Message, Form: refusal.form, Email: retry.Email}
	}
	if refusal.status == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	if wantsJSON(r) {
		writeFault(w, refusal.status, reason)
		return
	}
	h.writePage(w, r, refusal.status, p)
}

// explain returns the fault in err if a visitor may read it, and otherwise logs err, without the request's path.
func (h Handler) explain(r *http.Request, err error) *fault.Error {
	if reason, ok := errors.AsType[*fault.Error](err); ok && refusals[reason.Code].status != 0 {
		return reason
	}
	requestID := viewer.RequestOf(r.Context()).ID
	if r.Context().Err() == nil {
		h.Shares.Logger.ErrorContext(r.Context(), "a share link failed", "request", requestID, "error", err)
	}
	return fault.New(fault.CodeInternal, "Try again. If it goes on, give the server's operator this request ID: %s.", requestID)
}

// wantsJSON reports whether Accept prefers JSON to HTML.
func wantsJSON(r *http.Request) bool {
	quality := map[string]float64{}
	for entry := range strings.SplitSeq(r.Header.Get("Accept"), ",") {
		if mediaType, parameters, err := mime.ParseMediaType(entry); err == nil {
			quality[mediaType], _ = strconv.ParseFloat(cmp.Or(parameters["q"], "1"), 64) // A malformed one counts as 0.
		}
	}
	return quality["application/json"] > quality["text/html"]
}

// protect sets the headers that keep a link out of caches, referrers, search engines and frames.
func protect(w http.ResponseWriter, framed bool) {
	header := w.Header()
	if framed {
		header.Set("Content-Security-Policy", contentPolicy)
		header.Del("X-Frame-Options")
	} else {
		header.Set("Content-Security-Policy", contentPolicy+"; frame-ancestors 'none'")
	}
	header.Set("Cache-Control", "no-store")
	header.Set("Referrer-Policy", "no-referrer")
	header.Set("X-Robots-Tag", "noindex, nofollow")
	header.Set("X-Content-Type-Options", "nosniff")
	header.Add("Vary", "Accept")
}

func (h Handler) writePage(w http.ResponseWriter, r *http.Request, status int, p page) {
	protect(w, p.Framed)
	body, err := p.render()
	if err != nil {
		http.Error(w, h.explain(r, err).Message, http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(status)
	_, _ = w.Write(body) // The visitor may have left.
}

func writeJSON(w http.ResponseWriter, status int, value any) {
	protect(w, false)
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(value) //nolint:errchkjson // The visitor may have left.
}

func writeFault(w http.ResponseWriter, status int, reason *fault.Error) {
	writeJSON(w, status, map[string]string{"code": string(reason.Code), "message": reason.Message})
}
