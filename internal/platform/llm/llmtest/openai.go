package llmtest

import (
	"encoding/json"
	"errors"
	"net/http"

	"github.com/lockstep/lockstep/internal/platform/llm"
)

type openaiWire struct{}

func (openaiWire) authorized(r *http.Request) bool {
	return r.Header.Get("Authorization") == "Bearer "+APIKey
}

func (openaiWire) read(_ http.Header, data []byte) (Call, error) {
	var body struct {
		Model     string
		MaxTokens int `json:"max_tokens"`
		Messages  []struct {
			Role    llm.Role
			Content string
		}
		ResponseFormat struct {
			Type       string
			JSONSchema struct {
				Name   string
				Strict bool
				Schema json.RawMessage
			} `json:"json_schema"`
		} `json:"response_format"`
	}
	if err := json.Unmarshal(data, &body); err != nil {
		return Call{}, err
	}
	format := body.ResponseFormat
	if format.Type != "json_schema" || format.JSONSchema.Name == "" || !format.JSONSchema.Strict {
		return Call{}, errors.New("a named, strict json_schema format is required")
	}
	call := Call{Model: body.Model, MaxTokens: body.MaxTokens, Schema: format.JSONSchema.Schema}
	for _, m := range body.Messages {
		if m.Role == "system" {
			call.System += m.Content
			continue
		}
		call.Messages = append(call.Messages, llm.Message{Role: m.Role, Text: m.Content})
	}
	return call, nil
}

func (openaiWire) success(call Call, reply Reply) object {
	message, finish := object{"role": "assistant", "content": reply.text, "refusal": nil}, "stop"
	if reply.ending == refused {
		message["content"], message["refusal"] = nil, "I can't help with that."
	}
	if reply.ending == cutOff {
		finish = "length"
	}
	in, out := llm.Tokens(call.Prompt()), llm.Tokens(reply.text)
	return object{
		"id": "chatcmpl-01", "object": "chat.completion", "created": 1, "model": call.Model,
		"choices": []object{{"index": 0, "message": message, "finish_reason": finish, "logprobs": nil}},
		"usage":   object{"prompt_tokens": in, "completion_tokens": out, "total_tokens": in + out},
	}
}

func (openaiWire) failure(status int) object {
	return object{"error": object{"message": http.StatusText(status), "type": "api_error", "param": nil, "code": nil}}
}
