// Package stripetest is a local server that answers the calls of Lockstep's gateway as Stripe's SDK describes them.
package stripetest

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"sync"
	"testing"
)

// The only credentials that the server accepts and signs with.
const (
	SecretKey     = "sk_test_local"
	WebhookSecret = "whsec_local"
)

// Object is one of Stripe's objects, as JSON.
type Object = map[string]any

// Server holds one Stripe account's objects.
type Server struct {
	URL string

	mu      sync.Mutex
	objects []Object // Newest first, as Stripe lists them.
	down    bool
	delay   func()
}

// Start runs an empty Stripe until the test ends.
func Start(t testing.TB) *Server {
	s := &Server{}
	mux := http.NewServeMux()
	for pattern, answer := range map[string]func(*http.Request) (int, Object){
		"GET /v1/products":                       s.list("product"),
		"GET /v1/prices":                         s.list("price"),
		"GET /v1/subscriptions":                  s.list("subscription"),
		"POST /v1/customers":                     s.createCustomer,
		"POST /v1/checkout/sessions":             s.createCheckout,
		"GET /v1/checkout/sessions/{id}":         s.getCheckout,
		"POST /v1/checkout/sessions/{id}/expire": s.expireCheckout,
		"POST /v1/billing_portal/sessions":       s.createPortal,
	} {
		mux.HandleFunc(pattern, s.serve(answer))
	}
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	s.URL = server.URL
	return s
}

func (s *Server) serve(answer func(*http.Request) (int, Object)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		s.mu.Lock()
		status, body := refuse(http.StatusUnauthorized, "Invalid API Key provided")
		if s.down {
			w.Header().Set("Stripe-Should-Retry", "false")
			status, body = refuse(http.StatusServiceUnavailable, "Stripe is unavailable")
		} else if r.Header.Get("Authorization") == "Bearer "+SecretKey {
			status, body = answer(r)
		}
		encoded, _ := json.Marshal(body) // It holds only JSON's own types.
		delay := s.delay
		s.delay = nil
		s.mu.Unlock()
		if delay != nil {
			delay()
		}
		w.WriteHeader(status)
		_, _ = w.Write(encoded)
	}
}

func (s *Server) list(kind string) func(*http.Request) (int, Object) {
	return func(r *http.Request) (int, Object) {
		limit, err := strconv.Atoi(r.FormValue("limit"))
		if err != nil || limit < 1 || limit > 100 {
			return refuse(http.StatusBadRequest, "Invalid limit")
		}
		after := slices.IndexFunc(s.objects, func(o Object) bool { return o["id"] == r.FormValue("starting_after") })
		rows := slices.DeleteFunc(slices.Clone(s.objects[after+1:]), func(o Object) bool {
			return o["object"] != kind || o["status"] == "canceled" ||
				slices.ContainsFunc([]string{"active", "product", "customer"}, func(filter string) bool {
					return r.Form.Has(filter) && r.FormValue(filter) != fmt.Sprint(o[filter])
				})
		})
		return http.StatusOK, Object{"object": "list", "url": r.URL.Path, "data": rows[:min(limit, len(rows))], "has_more": len(rows) > limit}
	}
}

func (s *Server) createCustomer(r *http.Request) (int, Object) {
	return http.StatusOK, s.add("cus", Object{"object": "customer", "name": r.FormValue("name"), "email": r.FormValue("email")})
}

func (s *Server) createCheckout(r *http.Request) (int, Object) {
	price := s.find(r.FormValue("line_items[0][price]"))
	if price["active"] != true || s.find(r.FormValue("customer")) == nil ||
		r.FormValue("mode") != "subscription" || r.FormValue("line_items[0][quantity]") != "1" || r.FormValue("success_url") == "" {
		return refuse(http.StatusBadRequest, "A subscription's checkout needs a customer, an active price, a quantity and a success_url")
	}
	session := s.add("cs", Object{
		"object": "checkout.session", "status": "open", "customer": r.FormValue("customer"), "success_url": r.FormValue("success_url"),
		"line_items": items(price),
	})
	session["url"] = fmt.Sprint(s.URL, "/pay/", session["id"])
	return http.StatusOK, session
}

func (s *Server) getCheckout(r *http.Request) (int, Object) {
	if session := s.find(r.PathValue("id")); session != nil {
		return http.StatusOK, session
	}
	return refuse(http.StatusNotFound, "No such checkout.session")
}

func (s *Server) expireCheckout(r *http.Request) (int, Object) {
	session := s.find(r.PathValue("id"))
	if session["status"] != "open" {
		return refuse(http.StatusBadRequest, "Only an open session can be expired")
	}
	session["status"] = "expired"
	return http.StatusOK, session
}

func (s *Server) createPortal(r *http.Request) (int, Object) {
	if s.find(r.FormValue("customer")) == nil {
		return refuse(http.StatusBadRequest, "No such customer")
	}
	return http.StatusOK, s.add("bps", Object{"object": "billing_portal.session", "url": s.URL + "/portal/" + r.FormValue("customer")})
}

func (s *Server) add(prefix string, o Object) Object {
	o["id"] = fmt.Sprintf("%s_%d", prefix, len(s.objects)+1)
	s.objects = slices.Insert(s.objects, 0, o)
	return o
}

func (s *Server) find(id string) Object {
	for _, o := range s.objects {
		if o["id"] == id {
			return o
		}
	}
	return nil
}

func items(price Object) Object { return Object{"object": "list", "data": []Object{{"price": price}}} }

func refuse(status int, message string) (int, Object) {
	return status, Object{"error": Object{"type": "invalid_request_error", "message": message}}
}
