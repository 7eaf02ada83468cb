// Package anthropic is the provider for Anthropic's Messages API.
package anthropic

import (
	"context"
	"net/http"
	"strings"
	"time"

	sdk "github.com/anthropics/anthropic-sdk-go"
	"github.com/anthropics/anthropic-sdk-go/option"

	"github.com/lockstep/lockstep/internal/platform/llm"
)

// The models used when the operator names none.
const (
	DefaultModel      = "claude-sonnet-5-5"
	DefaultCheapModel = "claude-haiku-5-5"
)

// Provider implements [llm.Provider].
type Provider struct{ messages sdk.MessageService }

// New returns a provider for the API at baseURL, or Anthropic's own when that
// is empty. It reads nothing from the environment.
func New(baseURL, apiKey string) *Provider {
	opts := []option.RequestOption{
		option.WithEnvironmentProduction(),
		option.WithAPIKey(apiKey),
		option.WithHTTPClient(llm.NewHTTPClient()),
		option.WithMaxRetries(0),
		// The context sets the real limit. With none here, the SDK refuses long replies.
		option.WithRequestTimeout(time.Hour),
	}
	if baseURL != "" {
		// The SDK adds the version, which operators often include.
		root := strings.TrimSuffix(strings.TrimRight(baseURL, "/"), "/v1")
		opts = append(opts, option.WithBaseURL(root))
	}
	return &Provider{messages: sdk.NewMessageService(opts...)}
}

// Complete implements [llm.Provider].
func (p *Provider) Complete(ctx context.Context, call llm.Call) (string, error) {
	var res *http.Response
	reply, err := p.messages.New(ctx, params(call), option.WithResponseInto(&res))
	if err != nil || reply == nil {
		return "", llm.FromHTTP(res, err)
	}
	var text strings.Builder
	for _, block := range reply.Content {
		if block.Type == "text" {
			text.WriteString(block.Text)
		}
	}
	switch reply.StopReason {
	case sdk.StopReasonRefusal:
		return "", &llm.Error{Kind: llm.Refused}
	case sdk.StopReasonMaxTokens, "model_context_window_exceeded":
		return "", &llm.Error{Kind: llm.Truncated}
	default:
		return text.String(), nil
	}
}

func params(call llm.Call) sdk.MessageNewParams {
	schema := map[string]any{}
	for key, value := range call.Schema {
		schema[key] = value
	}
	p := sdk.MessageNewParams{
		Model:        sdk.Model(call.Model),
		MaxTokens:    int64(call.MaxTokens),
		System:       []sdk.TextBlockParam{{Text: call.System}},
		OutputConfig: sdk.OutputConfigParam{Format: sdk.JSONOutputFormatParam{Schema: schema}},
	}
	for _, m := range call.Messages {
		speak := sdk.NewUserMessage
		if m.Role == llm.Assistant {
			speak = sdk.NewAssistantMessage
		}
		p.Messages = append(p.Messages, speak(sdk.NewTextBlock(m.Text)))
	}
	return p
}
