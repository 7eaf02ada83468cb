// Package openai is the provider for OpenAI's Chat Completions API and the
// servers that copy it, such as Ollama and vLLM.
package openai

import (
	"context"
	"net/http"
	"net/url"
	"strings"

	sdk "github.com/openai/openai-go/v3"
	"github.com/openai/openai-go/v3/option"
	"github.com/openai/openai-go/v3/shared"

	"github.com/lockstep/lockstep/internal/platform/llm"
)

// Provider implements [llm.Provider].
type Provider struct {
	completions sdk.ChatCompletionService
	// official is true for OpenAI's own models, some of which reject max_tokens.
	// Ollama, on the other hand, knows no other name for the limit.
	official bool
}

// New returns a provider for the API at baseURL, or OpenAI's own when that is
// empty. A URL with no path gets /v1. It reads nothing from the environment.
func New(baseURL, apiKey string) *Provider {
	opts := []option.RequestOption{
		option.WithEnvironmentProduction(),
		option.WithHTTPClient(llm.NewHTTPClient()),
		option.WithMaxRetries(0),
	}
	if apiKey != "" {
		opts = append(opts, option.WithAPIKey(apiKey))
	}
	official := baseURL == ""
	if u, err := url.Parse(baseURL); err == nil && baseURL != "" {
		if strings.Trim(u.Path, "/") == "" {
			u.Path = "/v1"
		}
		official = strings.HasSuffix(u.Hostname(), ".openai.com") || strings.HasSuffix(u.Hostname(), ".openai.azure.com")
		opts = append(opts, option.WithBaseURL(u.String()))
	}
	return &Provider{completions: sdk.NewChatCompletionService(opts...), official: official}
}

// Complete implements [llm.Provider].
func (p *Provider) Complete(ctx context.Context, call llm.Call) (string, error) {
	var res *http.Response
	reply, err := p.completions.New(ctx, p.params(call), option.WithResponseInto(&res))
	if err != nil || reply == nil || len(reply.Choices) == 0 {
		return "", llm.FromHTTP(res, err)
	}
	switch choice := reply.Choices[0]; {
	case choice.Message.Refusal != "", choice.FinishReason == "content_filter":
		return "", &llm.Error{Kind: llm.Refused, Detail: llm.Detail(choice.Message.Refusal)}
	case choice.FinishReason == "length":
		return "", &llm.Error{Kind: llm.Truncated}
	default:
		return choice.Message.Content, nil
	}
}

func (p *Provider) params(call llm.Call) sdk.ChatCompletionNewParams {
	params := sdk.ChatCompletionNewParams{
		Model:    call.Model,
		Messages: []sdk.ChatCompletionMessageParamUnion{sdk.SystemMessage(call.System)},
		ResponseFormat: sdk.ChatCompletionNewParamsResponseFormatUnion{
			OfJSONSchema: &shared.ResponseFormatJSONSchemaParam{
				JSONSchema: shared.ResponseFormatJSONSchemaJSONSchemaParam{
					Name:   call.SchemaName,
					Strict: sdk.Bool(true),
					Schema: call.Schema,
				},
			},
		},
	}
	if p.official {
		params.MaxCompletionTokens = sdk.Int(int64(call.MaxTokens))
	} else {
		params.MaxTokens = sdk.Int(int64(call.MaxTokens))
	}
	for _, m := range call.Messages {
		speak := sdk.UserMessage[string]
		if m.Role == llm.Assistant {
			speak = sdk.AssistantMessage[string]
		}
		params.Messages = append(params.Messages, speak(m.Text))
	}
	return params
}
