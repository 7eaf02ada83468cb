package app

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/lockstep/lockstep/internal/cases"
	"github.com/lockstep/lockstep/internal/cases/assist"
	"github.com/lockstep/lockstep/internal/platform/llm"
	"github.com/lockstep/lockstep/internal/platform/llm/anthropic"
	"github.com/lockstep/lockstep/internal/platform/llm/openai"
	"github.com/lockstep/lockstep/internal/platform/viewer"
	"github.com/lockstep/lockstep/internal/triage/posture"
)

// Assistant configures the language model that helps with cases.
type Assistant struct {
	LLMProvider          string        `name:"llm-provider" help:"Model provider for cases: anthropic, or openai for any compatible server (default: none, so rules answer)."`
	LLMURL               string        `name:"llm-url" help:"Base URL of the provider's API (default: the vendor's own)."`
	LLMAPIKey            string        `name:"llm-api-key" help:"API key for the provider."`
	LLMModel             string        `name:"llm-model" help:"Model for answers and assessments."`
	LLMCheapModel        string        `name:"llm-cheap-model" help:"Model for client updates and email drafts."`
	LLMPromptTokens      int           `name:"llm-prompt-tokens" help:"Budget of one prompt, in tokens." default:"24000"`
	LLMTimeout           time.Duration `name:"llm-timeout" help:"How long one attempt at an answer may take." default:"3m"`
	LLMForegroundTimeout time.Duration `name:"llm-foreground-timeout" help:"How long an escalation or draft waits for the model before rules stand in." default:"25s"`
}

func (c Assistant) checkAssistant(require func(ok bool, name, want string)) {
	switch c.LLMProvider {
	case "":
		require(c.LLMURL+c.LLMAPIKey+c.LLMModel+c.LLMCheapModel == "", "llm-provider", "anthropic or openai when another llm- setting names a server, key or model")
	case "anthropic":
		require(c.LLMAPIKey != "" || c.LLMURL != "", "llm-api-key", "set for Anthropic's API")
	case "openai":
		require(c.LLMAPIKey != "" || c.LLMURL != "", "llm-api-key", "set for OpenAI's API, or llm-url for another server")
		require(c.LLMModel != "", "llm-model", "the name of a model on the server")
	default:
		require(false, "llm-provider", "anthropic or openai")
	}
	require(c.LLMURL == "" || isWebURL(c.LLMURL), "llm-url", "a URL such as http://localhost:11434/v1")
	require(c.LLMPromptTokens >= assist.MinPromptTokens && c.LLMPromptTokens <= 1e6, "llm-prompt-tokens", fmt.Sprintf("from %d to 1000000", assist.MinPromptTokens))
	require(c.LLMTimeout > 0 && c.LLMTimeout <= time.Hour, "llm-timeout", "above 0 and at most 1h")
	require(c.LLMForegroundTimeout > 0 && c.LLMForegroundTimeout <= time.Hour, "llm-foreground-timeout", "above 0 and at most 1h")
}

func (c Assistant) model() *assist.Model {
	client := &llm.Client{Model: c.LLMModel, CheapModel: c.LLMCheapModel, Timeout: c.LLMTimeout}
	switch c.LLMProvider {
	case "anthropic":
		client.Provider = anthropic.New(c.LLMURL, c.LLMAPIKey)
		client.Model, client.CheapModel = cmp.Or(c.LLMModel, anthropic.DefaultModel), cmp.Or(c.LLMCheapModel, anthropic.DefaultCheapModel)
	case "openai":
		client.Provider = openai.New(c.LLMURL, c.LLMAPIKey)
	default:
		return nil
	}
	return &assist.Model{Client: client, PromptTokens: c.LLMPromptTokens}
}

func (a *App) wireCases(context.Context) error {
	config := cases.Config{Model: a.config.model(), ForegroundTimeout: a.config.LLMForegroundTimeout}
	service := cases.New(a.Platform, config, cases.Neighbours{
		Plans: a.Domains.Accounts, Library: a.Domains.Library, Links: a.Domains.Links, DescribeRow: a.describeTriageRow,
	})
	a.Domains.Links.Accept("case", service)
	a.Domains.Accounts.OnDeactivate(service.ReturnClaims)
	a.Domains.Accounts.OnRoleLowered(func(ctx context.Context, userID string, role viewer.Role) error {
		if role.AtLeast(viewer.RoleEditor) {
			return nil
		}
		return service.ReturnClaims(ctx, userID)
	})
	a.Domains.Investigations = service
	return nil
}

func (a *App) describeTriageRow(ctx context.Context, row cases.TriageRow) (title, text string, err error) {
	briefing, err := a.Domains.Triage.Brief(ctx, row.TenantID, posture.Family(row.Family))
	if err != nil {
		return "", "", err
	}
	return briefing.Title, briefing.Text, nil
}
