package apptest

import (
	"strings"

	"github.com/lockstep/lockstep/internal/platform/id"
)

// Password is the password of every user made here.
const Password = "correct horse battery"

// Anonymous returns a client with no token.
func (s *Server) Anonymous() *Client { return &Client{server: s, t: s.t} }

// SignUp returns the owner of a new account.
func (s *Server) SignUp(name string) *Client {
	s.t.Helper()
	return s.signUp(name, nil)
}

// Invite returns a new member of the client's account, with a role such as "EDITOR".
func (c *Client) Invite(name, role string) *Client {
	c.t.Helper()
	invite := c.Must(`mutation($role: Role!) { inviteCreate(role: $role) { code userErrors { code message } } }`, Vars{"role": role})
	return c.server.signUp(name, new(invite.Get("code").String()))
}

func (s *Server) signUp(name string, inviteCode *string) *Client {
	s.t.Helper()
	c := s.Anonymous()
	c.Name, c.Email = name, strings.ReplaceAll(strings.ToLower(name), " ", ".")+"."+id.New("t")+"@example.com"
	c.adopt(c.Must(`mutation($in: SignUpInput!) { signUp(input: $in) { `+authFields+` } }`,
		Vars{"in": Vars{"email": c.Email, "password": Password, "name": name, "inviteCode": inviteCode}}))
	return c
}

// SignIn returns a client with a new login.
func (s *Server) SignIn(email, password string) *Client {
	s.t.Helper()
	c := s.Anonymous()
	c.Email = email
	c.adopt(c.Must(`mutation($email: String!, $password: String!) { signIn(email: $email, password: $password) { `+authFields+` } }`,
		Vars{"email": email, "password": password}))
	return c
}

// SignInAgain gives the client a new login, as it needs after the clock has moved by a day or more.
func (c *Client) SignInAgain() {
	c.t.Helper()
	fresh := c.server.SignIn(c.Email, Password)
	c.Token, c.RefreshToken = fresh.Token, fresh.RefreshToken
}

// On returns the same user with the same token, calling another node.
func (c *Client) On(s *Server) *Client {
	moved := *c
	moved.server = s
	return &moved
}

const authFields = `user { id name account { id } } tokens { accessToken refreshToken } userErrors { code message }`

func (c *Client) adopt(answer Value) {
	c.ID, c.Name, c.AccountID = answer.Get("user.id").String(), answer.Get("user.name").String(), answer.Get("user.account.id").String()
	c.Token, c.RefreshToken = answer.Get("tokens.accessToken").String(), answer.Get("tokens.refreshToken").String()
}
