package webhook

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/lockstep/lockstep/ent"
)

const (
	secretPrefix = "whsec_"
	secretBytes  = 32
	// secretOverlap is how long a replaced secret still signs, so that a receiver can change over without a failure.
	secretOverlap = 24 * time.Hour
)

func newSecret() string {
	key := make([]byte, secretBytes)
	_, _ = rand.Read(key) // It never fails.
	return secretPrefix + base64.StdEncoding.EncodeToString(key)
}

// signedHeader returns the headers of one attempt.
func signedHeader(hook *ent.Webhook, delivery *ent.WebhookDelivery, now time.Time) (http.Header, error) {
	secrets := []string{hook.Secret}
	if hook.PreviousSecretExpiresAt != nil && now.Before(*hook.PreviousSecretExpiresAt) {
		secrets = append(secrets, hook.PreviousSecret)
	}
	timestamp := strconv.FormatInt(now.Unix(), 10)
	signatures := make([]string, len(secrets))
	for i, secret := range secrets {
		key, err := base64.StdEncoding.DecodeString(strings.TrimPrefix(secret, secretPrefix))
		if err != nil {
			return nil, fmt.Errorf("the stored secret is damaged: %w", err)
		}
		mac := hmac.New(sha256.New, key)
		mac.Write([]byte(delivery.ID + "." + timestamp + "." + delivery.Body))
		signatures[i] = "v1," + base64.StdEncoding.EncodeToString(mac.Sum(nil))
	}
	return http.Header{
		"Content-Type":      {"application/json"},
		"User-Agent":        {"Lockstep-Webhooks"},
		"Webhook-Id":        {delivery.ID},
		"Webhook-Timestamp": {timestamp},
		"Webhook-Signature": {strings.Join(signatures, " ")},
	}, nil
}
