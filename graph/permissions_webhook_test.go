package graph_test

import (
	"net/http"
	"net/http/httptest"
)

func webhookTable() domain {
	const adminLogins = admins &^ tokens // A webhook outlasts a token, and sends the account's events away.
	return domain{
		fixtures: map[string]fixture{
			"receiver": value(func(s *scene) string {
				receiver := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
				s.t.Cleanup(receiver.Close)
				return receiver.URL
			}),
			"webhook": made(admins, admin, `webhookCreate(input: {name: $words, url: $receiver, types: ["account.*"]}) { webhook { id } }`),
			// It shows what its webhook's creator sees, and other admins may see less.
			"delivery": made(admin, admin, `webhookPing(id: $webhook) { delivery { id } }`),
		},
		rules: []rule{
			{call: `webhooks`, may: admins, lists: []string{"webhook"}},
			{call: `webhook(id: $webhook)`, may: admins},
			{call: `webhookCreate(input: {name: "A", url: $receiver, types: ["account.*"]})`, may: adminLogins},
			{call: `webhookUpdate(id: $webhook, input: {url: $receiver})`, may: admin},
			{call: `webhookUpdate(id: $webhook, input: {enabled: true})`, may: admin},
			{call: `webhookUpdate(id: $webhook, input: {enabled: false})`, may: adminLogins},
			{call: `webhookDelete(id: $webhook)`, may: adminLogins},
			{call: `webhookSecretRotate(id: $webhook)`, may: admin},
			{call: `webhookPing(id: $webhook)`, may: admin},
			{call: `webhookDeliveryRetry(id: $delivery)`, may: admin},
		},
	}
}
