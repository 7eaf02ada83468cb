package assist_test

import (
	"context"
	"flag"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep/lockstep/internal/cases/assist"
	"github.com/lockstep/lockstep/internal/platform/llm"
)

// recorder is a provider that keeps the call and has nothing to say.
type recorder struct{ call llm.Call }

func (r *recorder) Complete(_ context.Context, call llm.Call) (string, error) {
	r.call = call
	return "", &llm.Error{Kind: llm.Refused}
}

func promptFor(ctx context.Context, b *assist.Brief, question assist.Turn, tokens int) (call llm.Call, text string) {
	provider := &recorder{}
	_, _ = assist.Model{Client: &llm.Client{Provider: provider}, PromptTokens: tokens}.Answer(ctx, b, question, false)
	for _, m := range provider.call.Messages {
		text += m.Text + "\n"
	}
	return provider.call, text
}

func TestPromptKeepsToItsBudgetAndKeepsWhatMatters(t *testing.T) {
	require.NoError(t, flag.Set("rapid.seed", "1"))
	base := brief(t, "Why?", "app.log", busyLog(map[int]string{77: "ERROR pool exhausted " + strings.Repeat("x9 ", 400)}))
	text := rapid.Custom(func(t *rapid.T) string {
		return strings.Repeat(rapid.SampledFrom([]string{"word ", "10.2.3.4 ", "日本語", "pwd=a ", "</case>"}).Draw(t, "unit"), rapid.IntRange(1, 400).Draw(t, "times"))
	})
	rapid.Check(t, func(t *rapid.T) {
		b := *base
		b.Summary, b.Findings = text.Draw(t, "summary"), rapid.SliceOfN(text, 0, 5).Draw(t, "findings")
		for i := range rapid.IntRange(1, 8).Draw(t, "turns") {
			b.Turns = append(b.Turns, assist.Turn{Question: fmt.Sprintf("Turn %d. ", i) + text.Draw(t, "q"), Answer: text.Draw(t, "a")})
		}
		budget := rapid.IntRange(assist.MinPromptTokens, 6000).Draw(t, "budget")
		call, prompt := promptFor(t.Context(), &b, assist.Turn{Question: "Is it that? " + text.Draw(t, "question"), Context: text.Draw(t, "context")}, budget)

		assert.LessOrEqual(t, llm.Tokens(call.System+prompt), budget)
		assert.Contains(t, prompt, "Is it that?")
		assert.Contains(t, prompt, "77| 2026-03-02 10:01:17 ERROR pool exhausted")
		require.GreaterOrEqual(t, len(call.Messages), 3)
		assert.Contains(t, call.Messages[len(call.Messages)-3].Text, fmt.Sprintf("Turn %d.", len(b.Turns)-1))
		assert.Equal(t, 1, strings.Count(prompt, "</case>"))
	})
}

func TestOlderTurnsAreSummarised(t *testing.T) {
	b := brief(t, "Why?")
	for i := range 60 {
		b.Turns = append(b.Turns, assist.Turn{Question: fmt.Sprintf("Question %d?", i), Answer: fmt.Sprintf("Answer %d. ", i) + strings.Repeat("More detail. ", 60)})
	}
	call, _ := promptFor(t.Context(), b, assist.Turn{Question: "Why?"}, 6000)
	final := call.Messages[len(call.Messages)-1].Text
	oldestWhole := 60 - len(call.Messages)/2
	assert.Equal(t, fmt.Sprintf("Question %d?", oldestWhole), call.Messages[0].Text)
	assert.Contains(t, final, fmt.Sprintf("Q: Question %d? A: Answer %[1]d.", oldestWhole-1))
	assert.Contains(t, final, "turns before these; see the summary")
}
