// Package sharepage serves share links: as a page or JSON, for embedding, and through oEmbed.
package sharepage

import (
	"context"
	"net/http"
	"net/url"

	"github.com/lockstep/lockstep/internal/account"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/share"
	"github.com/lockstep/lockstep/internal/web/caller"
)

const (
	passwordHeader = "X-Share-Password" //nolint:gosec // A header's name.
	loginCookie    = "lockstep_share_login"
	passCookie     = "lockstep_share_pass" //nolint:gosec // A cookie's name.
	maxFormSize    = 16 << 10
)

// Handler serves the routes.
type Handler struct {
	Shares   *share.Service
	Accounts *account.Service
	Callers  *caller.Callers
}

// Routes returns the handlers by their ServeMux pattern.
func (h Handler) Routes() map[string]http.Handler {
	return map[string]http.Handler{
		"GET /share/{token}":       h.admit(h.show),
		"POST /share/{token}":      h.admit(h.submit),
		"GET /share/{token}/embed": h.admit(h.embed),
		"GET /oembed":              h.admit(h.oEmbed),
	}
}

// admit identifies the visitor, by a header or else by their sign-in on the page, and limits their rate.
func (h Handler) admit(next http.HandlerFunc) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		token := caller.Token(r)
		if cookie, err := r.Cookie(loginCookie); err == nil && token == "" {
			token = cookie.Value
		}
		ctx, err := h.Callers.Admit(r.Context(), token)
		if err != nil {
			h.refuse(w, r, err, nil)
			return
		}
		next(w, r.WithContext(ctx))
	})
}

func (h Handler) show(w http.ResponseWriter, r *http.Request) {
	visit := share.Visit{Token: r.PathValue("token"), Unlogged: r.Method == http.MethodHead}
	if password := r.Header.Get(passwordHeader); password != "" {
		visit.Password = &password
	}
	if cookie, err := r.Cookie(passCookie); err == nil {
		visit.Pass = cookie.Value
	}
	view, err := h.Shares.Open(r.Context(), visit)
	switch {
	case err != nil:
		h.refuse(w, r, err, nil)
	case wantsJSON(r):
		writeJSON(w, http.StatusOK, view)
	default:
		h.writePage(w, r, http.StatusOK, h.pageOf(view, visit.Token))
	}
}

func (h Handler) pageOf(view *share.View, token string) page {
	p := page{Title: view.Title, View: view, Now: h.Shares.Clock.Now()}
	if view.Embeddable {
		p.OEmbedURL = h.Shares.PublicURL + "/oembed?format=json&url=" + url.QueryEscape(h.linkTo(token))
	}
	return p
}

func (h Handler) linkTo(token string) string { return h.Shares.PublicURL + "/share/" + token }

// submit takes either form of the 401 page, remembers its success in a cookie, and shows the link again.
func (h Handler) submit(w http.ResponseWriter, r *http.Request) {
	// The page sends no referrer, so its own Origin is "null" and proves nothing.
	if site := r.Header.Get("Sec-Fetch-Site"); site == "cross-site" || site == "same-site" {
		h.refuse(w, r, fault.Invalid("", "This form came from another site. Open the link itself."), nil)
		return
	}
	r.Body = http.MaxBytesReader(w, r.Body, maxFormSize)
	if err := r.ParseForm(); err != nil {
		h.refuse(w, r, fault.Invalid("", "The form could not be read. Open the link again."), nil)
		return
	}
	token, password := r.PathValue("token"), r.PostForm.Get("password")
	retry := &page{Form: passwordForm}
	var err error
	if r.PostForm.Has("email") {
		retry = &page{Form: signInForm, Email: r.PostForm.Get("email")}
		err = h.signIn(r.Context(), w, retry.Email, password)
	} else {
		err = h.unlock(r.Context(), w, token, password)
	}
	if err != nil {
		h.refuse(w, r, err, retry)
		return
	}
	protect(w, false)
	w.Header().Set("Location", url.PathEscape(token)) // Relative, so that it holds behind any proxy.
	w.WriteHeader(http.StatusSeeOther)
}

func (h Handler) signIn(ctx context.Context, w http.ResponseWriter, email, password string) error {
	signedIn, err := h.Accounts.SignIn(ctx, email, password)
	if err == nil {
		h.setCookie(w, loginCookie, signedIn.AccessToken, "")
	}
	return err
}

func (h Handler) unlock(ctx context.Context, w http.ResponseWriter, token, password string) error {
	pass, err := h.Shares.Unlock(ctx, token, password)
	if err == nil {
		h.setCookie(w, passCookie, pass, token)
	}
	return err
}

// setCookie sets a cookie that ends with the browser, for one link or with no token for all.
func (h Handler) setCookie(w http.ResponseWriter, name, value, token string) {
	scope, err := url.Parse(h.linkTo(token))
	if err != nil {
		return
	}
	http.SetCookie(w, &http.Cookie{ //nolint:gosec // Secure wherever the server is reached by HTTPS.
		Name: name, Value: value, Path: scope.Path, Secure: scope.Scheme == "https", HttpOnly: true, SameSite: http.SameSiteLaxMode,
	})
}
