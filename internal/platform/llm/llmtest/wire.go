package llmtest

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/lockstep/lockstep/internal/platform/llm"
)

type object = map[string]any

// wire is one vendor's format.
type wire interface {
	authorized(r *http.Request) bool
	read(header http.Header, data []byte) (Call, error)
	success(call Call, reply Reply) object
	failure(status int) object
}

// validate applies the rules that both providers have for a request.
func validate(call Call) error {
	if call.Model == "" || call.MaxTokens <= 0 {
		return errors.New("a model and a token limit are required")
	}
	if len(call.Messages)%2 == 0 {
		return errors.New("the conversation must start and end with the user")
	}
	for i, m := range call.Messages {
		if (m.Role == llm.User) != (i%2 == 0) || strings.TrimSpace(m.Text) == "" {
			return fmt.Errorf("message %d is empty or out of turn", i)
		}
	}
	var s schema
	if err := json.Unmarshal(call.Schema, &s); err != nil {
		return fmt.Errorf("schema: %w", err)
	}
	return s.checkStrict()
}

type schema struct {
	Type                 string             `json:"type"`
	Properties           map[string]*schema `json:"properties"`
	Required             []string           `json:"required"`
	AdditionalProperties *bool              `json:"additionalProperties"`
	Items                *schema            `json:"items"`
}

func (s *schema) checkStrict() error {
	if s.Items != nil {
		return s.Items.checkStrict()
	}
	if s.Type == "object" && (s.AdditionalProperties == nil || *s.AdditionalProperties) {
		return errors.New("additionalProperties must be false")
	}
	for name, p := range s.Properties {
		if !slices.Contains(s.Required, name) {
			return fmt.Errorf("%s must be required", name)
		}
		if err := p.checkStrict(); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}
