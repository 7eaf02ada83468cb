package client

import (
	"context"
	"sync"
	"time"
)

const refreshTimeout = 30 * time.Second

// Client returns a client that acts as a saved login, and refreshes its tokens.
func (h Home) Client(login Login) *Client {
	return New(login.Server, &savedCredentials{home: h, login: login})
}

type savedCredentials struct {
	home Home

	mu    sync.Mutex
	login Login
}

func (s *savedCredentials) Token() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.login.AccessToken
}

func (s *savedCredentials) Renew(ctx context.Context, rejected string) (bool, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	err := s.home.Update(ctx, func(saved *Login) error {
		if saved.UserID != s.login.UserID {
			return &Error{Code: CodeUnauthenticated, Message: "the login has ended, and another has taken its place"}
		}
		// Otherwise another client has refreshed already, and a refresh token works once.
		if saved.AccessToken == rejected {
			tokens, err := refresh(ctx, s.login.Server, saved.RefreshToken)
			if err != nil {
				return err
			}
			saved.Tokens = tokens
		}
		s.login.Tokens = saved.Tokens
		return nil
	})
	return err == nil, err
}

func refresh(ctx context.Context, server, refreshToken string) (Tokens, error) {
	// Ctrl-C between the server spending the token and our saving the new one would end the login.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), refreshTimeout)
	defer cancel()
	anonymous := New(server, Token(""))
	answer, err := Call[struct{ Tokens Tokens }](ctx, anonymous, `mutation($token: String!) {
		tokensRefresh(refreshToken: $token) { tokens { `+tokenFields+` } `+userErrors+` }
	}`, Vars{"token": refreshToken})
	switch {
	case err != nil && ctx.Err() != nil:
		err = &Error{Code: CodeUnreachable, Message: server + " didn't answer in time"}
	case err != nil && !Temporary(err):
		err = &Error{Code: CodeUnauthenticated, Message: err.Error()}
	}
	return answer.Tokens, err
}
