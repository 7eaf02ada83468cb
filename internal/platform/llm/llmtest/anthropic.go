package llmtest

import (
	"encoding/json"
	"errors"
	"net/http"

	"github.com/lockstep/lockstep/internal/platform/llm"
)

type anthropicWire struct{}

type blocks []struct{ Text string }

func (bs blocks) String() (text string) {
	for _, b := range bs {
		text += b.Text
	}
	return text
}

func (anthropicWire) authorized(r *http.Request) bool { return r.Header.Get("X-Api-Key") == APIKey }

func (anthropicWire) read(header http.Header, data []byte) (Call, error) {
	var body struct {
		Model     string
		MaxTokens int `json:"max_tokens"`
		System    blocks
		Messages  []struct {
			Role    llm.Role
			Content blocks
		}
		OutputConfig struct {
			Format struct {
				Type   string
				Schema json.RawMessage
			}
		} `json:"output_config"`
	}
	if err := json.Unmarshal(data, &body); err != nil {
		return Call{}, err
	}
	if header.Get("Anthropic-Version") == "" || body.OutputConfig.Format.Type != "json_schema" {
		return Call{}, errors.New("the anthropic-version header and a json_schema format are required")
	}
	call := Call{Model: body.Model, MaxTokens: body.MaxTokens, System: body.System.String(), Schema: body.OutputConfig.Format.Schema}
	for _, m := range body.Messages {
		call.Messages = append(call.Messages, llm.Message{Role: m.Role, Text: m.Content.String()})
	}
	return call, nil
}

func (anthropicWire) success(call Call, reply Reply) object {
	return object{
		"id": "msg_01", "type": "message", "role": "assistant", "model": call.Model,
		"content": []object{
			{"type": "thinking", "thinking": "Reading the evidence.", "signature": "c2ln"},
			{"type": "text", "text": reply.text},
		},
		"stop_reason":   map[ending]string{finished: "end_turn", refused: "refusal", cutOff: "max_tokens"}[reply.ending],
		"stop_sequence": nil,
		"usage":         object{"input_tokens": llm.Tokens(call.Prompt()), "output_tokens": llm.Tokens(reply.text)},
	}
}

func (anthropicWire) failure(status int) object {
	kind := "api_error"
	switch status {
	case http.StatusBadRequest:
		kind = "invalid_request_error"
	case http.StatusUnauthorized:
		kind = "authentication_error"
	case http.StatusTooManyRequests:
		kind = "rate_limit_error"
	}
	return object{"type": "error", "error": object{"type": kind, "message": http.StatusText(status)}, "request_id": "req_01"}
}
