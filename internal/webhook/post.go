package webhook

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/schema"
)

const (
	requestTimeout  = 15 * time.Second
	maxResponseKept = 500
	maxRetryAfter   = time.Hour
)

// newClient follows no redirect and uses no proxy: either would take a request to an address that was not checked.
func newClient(allowed AllowedNetworks) *http.Client {
	return &http.Client{
		Timeout:       requestTimeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Transport: &http.Transport{
			DialContext:            (&net.Dialer{Timeout: requestTimeout, Control: allowed.checkDial}).DialContext,
			TLSHandshakeTimeout:    requestTimeout,
			IdleConnTimeout:        30 * time.Second,
			MaxIdleConns:           100,
			MaxResponseHeaderBytes: 64 << 10,
			DisableCompression:     true,
		},
	}
}

// outcome is how an attempt went.
type outcome struct {
	schema.WebhookAttempt
	// retryAfter is the wait that the receiver asked for, if any.
	retryAfter time.Duration
}

func (o outcome) delivered() bool { return o.Error == nil }

func (o outcome) gone() bool { return o.StatusCode != nil && *o.StatusCode == http.StatusGone }

// overloaded reports a failure of the whole receiver, rather than its refusal of this one event.
func (o outcome) overloaded() bool {
	if o.StatusCode == nil {
		return true
	}
	switch *o.StatusCode {
	case http.StatusTooManyRequests, http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusGatewayTimeout:
		return true
	default:
		return false
	}
}

// post makes one attempt. Whatever goes wrong is part of the outcome.
func (s *Service) post(ctx context.Context, hook *ent.Webhook, delivery *ent.WebhookDelivery) outcome {
	var result outcome
	result.At = s.Clock.Now()
	began := time.Now()
	if err := s.exchange(ctx, hook, delivery, &result); err != nil {
		result.Error = new(describe(err))
		s.attempts.WithLabelValues("failed").Inc()
	} else {
		s.attempts.WithLabelValues("delivered").Inc()
	}
	result.DurationMs = int(time.Since(began).Milliseconds())
	return result
}

func (s *Service) exchange(ctx context.Context, hook *ent.Webhook, delivery *ent.WebhookDelivery, result *outcome) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, hook.URL, strings.NewReader(delivery.Body))
	if err != nil {
		return err
	}
	if request.Header, err = signedHeader(hook, delivery, result.At); err != nil {
		return err
	}
	// With no value this is not sent, but lets the client try again if a kept connection turns out to be closed.
	request.Header["Idempotency-Key"] = nil
	response, err := s.client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(io.LimitReader(response.Body, maxResponseKept)) // The status decides, even if the rest is cut off.
	result.StatusCode, result.ResponseBody = &response.StatusCode, new(storable(string(text)))
	result.retryAfter = parseRetryAfter(response.Header.Get("Retry-After"), result.At)
	switch response.StatusCode / 100 {
	case 2:
		return nil
	case 3:
		return fmt.Errorf("the receiver answered %d, and redirects are not followed; give the final URL", response.StatusCode)
	default:
		return fmt.Errorf("the receiver answered %d", response.StatusCode)
	}
}

// describe says what went wrong without the addresses of the node and its name servers.
func describe(err error) string {
	if errors.Is(err, errPrivateAddress) {
		return errPrivateAddress.Error()
	}
	if lookup, ok := errors.AsType[*net.DNSError](err); ok {
		return fmt.Sprintf("the host %s could not be looked up", lookup.Name)
	}
	if failed, ok := errors.AsType[*url.Error](err); ok {
		if failed.Timeout() {
			return fmt.Sprintf("there was no answer within %s", requestTimeout)
		}
		err = failed.Err
	}
	if failed, ok := errors.AsType[*net.OpError](err); ok {
		err = failed.Err
	}
	if errors.Is(err, io.EOF) {
		return "the receiver closed the connection without an answer"
	}
	return storable(err.Error())
}

// storable cuts a stranger's text down to what both databases can hold.
func storable(text string) string {
	return strings.ReplaceAll(strings.ToValidUTF8(text[:min(len(text), maxResponseKept)], "\uFFFD"), "\x00", "\uFFFD")
}

func parseRetryAfter(header string, now time.Time) time.Duration {
	var wait time.Duration
	if seconds, err := strconv.ParseUint(header, 10, 32); err == nil {
		wait = time.Duration(seconds) * time.Second
	} else if at, err := http.ParseTime(header); err == nil {
		wait = at.Sub(now)
	}
	return min(max(wait, 0), maxRetryAfter)
}
