// Package webhook receives the calls that outside services make.
package webhook

import (
	"io"
	"log/slog"
	"net/http"
	"time"

	"github.com/lockstep/lockstep/internal/billing"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	maxBodyBytes = 1 << 20
	readTimeout  = 30 * time.Second
)

// Stripe returns the handler of Stripe's deliveries. Stripe sends again whatever is not answered with success.
func Stripe(service *billing.Service, logger *slog.Logger) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(readTimeout)) // Not every connection has deadlines.
		body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBodyBytes))
		if err != nil {
			http.Error(w, "The body was cut off, or is over 1 MiB.", http.StatusBadRequest)
			return
		}
		switch err := service.HandleWebhook(r.Context(), body, r.Header.Get("Stripe-Signature")); {
		case err == nil:
			w.WriteHeader(http.StatusOK)
		case fault.Is(err, fault.CodeModuleDisabled):
			http.Error(w, err.Error(), http.StatusNotFound)
		case fault.Is(err, fault.CodeInvalid):
			http.Error(w, err.Error(), http.StatusBadRequest)
		default:
			logger.ErrorContext(r.Context(), "a Stripe webhook failed", "request", viewer.RequestOf(r.Context()).ID, "error", err)
			http.Error(w, "Something went wrong on the server. Send it again.", http.StatusInternalServerError)
		}
	}
}
