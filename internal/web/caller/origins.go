package caller

import (
	"net/http"
	"net/url"
	"slices"
	"strings"
)

// Origins are the other sites whose pages may call the server; "*" is any.
type Origins []string

// Allow reports whether a request comes from no page, the server's own, or a listed one.
func (o Origins) Allow(r *http.Request) bool {
	origin := r.Header.Get("Origin")
	if origin == "" {
		return true
	}
	if parsed, err := url.Parse(origin); err == nil && strings.EqualFold(parsed.Host, r.Host) {
		return true
	}
	return slices.ContainsFunc(o, func(listed string) bool { return listed == "*" || strings.EqualFold(originOf(listed), origin) })
}

// originOf writes a URL as a browser names its origin: with no path, and no port if it is the usual one.
func originOf(listed string) string {
	parsed, err := url.Parse(listed)
	if err != nil {
		return ""
	}
	usualPort := ":443"
	if parsed.Scheme == "http" {
		usualPort = ":80"
	}
	return parsed.Scheme + "://" + strings.TrimSuffix(parsed.Host, usualPort)
}

// Wrap adds the CORS headers for allowed origins, and answers their preflights.
func (o Origins) Wrap(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Add("Vary", "Origin")
		if origin := r.Header.Get("Origin"); origin != "" && o.Allow(r) {
			header.Set("Access-Control-Allow-Origin", origin)
			header.Set("Access-Control-Expose-Headers", "Content-Disposition, Content-Range, ETag, Retry-After, X-Request-ID")
			if r.Method == http.MethodOptions {
				header.Set("Access-Control-Allow-Methods", "GET, HEAD, POST, PUT")
				header.Set("Access-Control-Allow-Headers", r.Header.Get("Access-Control-Request-Headers"))
				header.Set("Access-Control-Max-Age", "7200")
				w.WriteHeader(http.StatusNoContent)
				return
			}
		}
		next.ServeHTTP(w, r)
	})
}
