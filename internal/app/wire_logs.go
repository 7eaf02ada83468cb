package app

import (
	"errors"
	"io"
	"log/slog"
	"net/url"
	"strings"
)

var logLevels = map[string]slog.Level{"debug": slog.LevelDebug, "info": slog.LevelInfo, "warn": slog.LevelWarn, "error": slog.LevelError}

// LogSettings say what the server logs, and how.
type LogSettings struct {
	LogFormat string `help:"Form of the log: text or json." default:"text"`
	LogLevel  string `help:"Least that is logged: debug (every request), info, warn or error." default:"info"`
}

func (s LogSettings) checkLogs() error {
	var problems []error
	if format := strings.ToLower(s.LogFormat); format != "text" && format != "json" {
		problems = append(problems, errors.New("log-format must be text or json"))
	}
	if _, ok := logLevels[strings.ToLower(s.LogLevel)]; !ok {
		problems = append(problems, errors.New("log-level must be debug, info, warn or error"))
	}
	return errors.Join(problems...)
}

// NewLogger returns the logger that the settings describe.
func (s LogSettings) NewLogger(out io.Writer) *slog.Logger {
	options := &slog.HandlerOptions{Level: logLevels[strings.ToLower(s.LogLevel)]}
	if strings.EqualFold(s.LogFormat, "json") {
		return slog.New(slog.NewJSONHandler(out, options))
	}
	return slog.New(slog.NewTextHandler(out, options))
}

// secrets are the settings that must never reach the log.
func (c *Config) secrets() []string {
	secrets := []string{c.LLMAPIKey, c.StripeSecretKey, c.StripeWebhookSecret}
	for _, text := range []string{c.DatabaseURL, c.RedisURL, c.StorageURL, c.LLMURL, c.StripeAPIURL} {
		if parsed, err := url.Parse(text); err == nil {
			password, _ := parsed.User.Password()
			secrets = append(secrets, password)
		}
	}
	return secrets
}
