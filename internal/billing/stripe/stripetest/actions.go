package stripetest

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"path"
	"time"
)

// AddProduct returns the ID of a new, active product.
func (s *Server) AddProduct(name string) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.add("prod", Object{"object": "product", "name": name, "active": true})["id"].(string)
}

// AddPrice returns the ID of a new, active price in dollars, charged every count intervals, or once for an empty interval.
func (s *Server) AddPrice(productID string, cents, count int, interval string) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	price := Object{"object": "price", "product": productID, "active": true, "currency": "usd", "billing_scheme": "per_unit", "unit_amount": cents}
	if interval != "" {
		price["recurring"] = Object{"interval": interval, "interval_count": count, "usage_type": "licensed"}
	}
	return s.add("price", price)["id"].(string)
}

// Set changes fields of any object.
func (s *Server) Set(id string, fields Object) {
	s.mu.Lock()
	defer s.mu.Unlock()
	maps.Copy(s.find(id), fields)
}

// Get returns a field of any object.
func (s *Server) Get(id, field string) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return fmt.Sprint(s.find(id)[field])
}

// Pay completes a checkout as its customer would. It returns the new subscription's ID, or "" if the checkout was not open.
func (s *Server) Pay(checkoutURL string) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	session := s.find(path.Base(checkoutURL))
	if session["status"] != "open" {
		return ""
	}
	session["status"] = "complete"
	return s.add("sub", Object{"object": "subscription", "status": "active", "customer": session["customer"], "items": session["line_items"]})["id"].(string)
}

// SwitchPrice moves a subscription to another price, as the customer portal does.
func (s *Server) SwitchPrice(subscriptionID, priceID string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.find(subscriptionID)["items"] = items(s.find(priceID))
}

// SetDown makes every call fail, or work again.
func (s *Server) SetDown(down bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.down = down
}

// DelayNext runs meanwhile after the next answer is made and before it is sent.
func (s *Server) DelayNext(meanwhile func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.delay = meanwhile
}

// Event returns the body of a delivery about an object as it is now.
func (s *Server) Event(eventType, id string) []byte {
	s.mu.Lock()
	defer s.mu.Unlock()
	body, _ := json.Marshal(s.add("evt", Object{"object": "event", "type": eventType, "data": Object{"object": s.find(id)}})) // It holds only JSON's own types.
	return body
}

// Signature returns the Stripe-Signature header of a delivery.
func Signature(body []byte, secret string, sent time.Time) string {
	mac := hmac.New(sha256.New, []byte(secret))
	fmt.Fprintf(mac, "%d.%s", sent.Unix(), body)
	return fmt.Sprintf("t=%d,v1=%x", sent.Unix(), mac.Sum(nil))
}
