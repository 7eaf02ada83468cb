package sharepage

import (
	"fmt"
	"html"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/viewer"
	"github.com/lockstep/lockstep/internal/share"
)

const embedWidth, embedHeight = 720, 640

var errNotEmbeddable = fault.New(fault.CodeUnauthenticated, "Only a public link with no password can be embedded.")

// openPublic opens a link as a stranger would, whoever is asking.
func (h Handler) openPublic(r *http.Request, visit share.Visit) (*share.View, error) {
	view, err := h.Shares.Open(viewer.WithFailure(r.Context(), errNotEmbeddable), visit)
	if fault.Is(err, fault.CodeUnauthenticated) || fault.Is(err, share.CodePasswordRequired) {
		return nil, errNotEmbeddable
	}
	return view, err
}

// embed is the page that other sites may frame. It never shows a form.
func (h Handler) embed(w http.ResponseWriter, r *http.Request) {
	view, err := h.openPublic(r, share.Visit{Token: r.PathValue("token"), Unlogged: r.Method == http.MethodHead})
	if err != nil {
		reason := h.explain(r, err)
		h.writePage(w, r, refusals[reason.Code].status, page{Title: "Nothing to show", Message: reason.Message, Framed: true})
		return
	}
	h.writePage(w, r, http.StatusOK, page{Title: view.Title, View: view, Now: h.Shares.Clock.Now(), Framed: true})
}

// oEmbed describes a public link as oEmbed 1.0 specifies.
func (h Handler) oEmbed(w http.ResponseWriter, r *http.Request) {
	query := r.URL.Query()
	if format := query.Get("format"); format != "" && format != "json" {
		writeFault(w, http.StatusNotImplemented, fault.Invalid("format", "The only format is json."))
		return
	}
	var token string
	if link, err := url.Parse(query.Get("url")); err == nil {
		_, token, _ = strings.Cut(link.Path, "/share/")
	}
	view, err := h.openPublic(r, share.Visit{Token: token, Unlogged: true})
	if err != nil {
		reason := h.explain(r, err)
		status := refusals[reason.Code].status
		if status == http.StatusGone {
			status = http.StatusNotFound // oEmbed has no other word for it.
		}
		writeFault(w, status, reason)
		return
	}
	width, height := atMost(embedWidth, query.Get("maxwidth")), atMost(embedHeight, query.Get("maxheight"))
	writeJSON(w, http.StatusOK, map[string]any{
		"version": "1.0", "type": "rich", "title": view.Title, "author_name": view.AccountName,
		"provider_name": "Lockstep", "provider_url": h.Shares.PublicURL, "width": width, "height": height,
		"html": fmt.Sprintf(`<iframe src="%s" title="%s" width="%d" height="%d" sandbox="" referrerpolicy="no-referrer" style="border:0;max-width:100%%"></iframe>`,
			html.EscapeString(h.linkTo(token)+"/embed"), html.EscapeString(view.Title), width, height),
	})
}

func atMost(size int, limit string) int {
	if most, err := strconv.Atoi(limit); err == nil && most > 0 {
		return min(size, most)
	}
	return size
}
