package client

import "context"

// Auth is the answer to signing up or in.
type Auth struct {
	User   User
	Tokens Tokens
}

const authFields = `user { ` + userFields + ` } tokens { ` + tokenFields + ` } ` + userErrors

// SignIn starts a login.
func (c *Client) SignIn(ctx context.Context, email, password string) (Auth, error) {
	return Call[Auth](ctx, c, `mutation($email: String!, $password: String!) {
		signIn(email: $email, password: $password) { `+authFields+` } }`, Vars{"email": email, "password": password})
}

// NewUser is what signing up needs.
type NewUser struct {
	Email       string `json:"email"`
	Password    string `json:"password"`
	Name        string `json:"name"`
	AccountName string `json:"accountName,omitempty"`
	InviteCode  string `json:"inviteCode,omitempty"`
}

// SignUp creates a user and starts a login.
func (c *Client) SignUp(ctx context.Context, user NewUser) (Auth, error) {
	return Call[Auth](ctx, c, `mutation($input: SignUpInput!) { signUp(input: $input) { `+authFields+` } }`, Vars{"input": user})
}

// SignOut ends the caller's login, or revokes their token.
func (c *Client) SignOut(ctx context.Context) error {
	return c.run(ctx, `mutation { signOut { `+userErrors+` } }`, nil)
}

// Viewer returns the caller.
func (c *Client) Viewer(ctx context.Context) (User, error) {
	user, err := Call[*User](ctx, c, `{ viewer { `+userFields+` } }`, nil)
	if err != nil {
		return User{}, err
	}
	if user == nil {
		return User{}, ErrSignedOut
	}
	return *user, nil
}

// Invite returns a code that lets one person join with a role.
func (c *Client) Invite(ctx context.Context, role, email string) (string, error) {
	answer, err := Call[struct{ Code string }](ctx, c, `mutation($role: Role!, $email: String) {
		inviteCreate(role: $role, email: $email) { code `+userErrors+` } }`, Vars{"role": role, "email": OrNull(email)})
	return answer.Code, err
}

// RegisterWorkstation returns the caller's workstation with that fingerprint.
func (c *Client) RegisterWorkstation(ctx context.Context, name, fingerprint string) (Named, error) {
	answer, err := Call[struct{ Workstation Named }](ctx, c, `mutation($name: String!, $fingerprint: String!) {
		workstationRegister(name: $name, fingerprint: $fingerprint) { workstation { id name } `+userErrors+` } }`,
		Vars{"name": name, "fingerprint": fingerprint})
	return answer.Workstation, err
}

// CreateWorkstationToken returns a long-lived token that only reads, and only through that workstation.
func (c *Client) CreateWorkstationToken(ctx context.Context, workstationID string) (string, error) {
	answer, err := Call[struct{ Token string }](ctx, c, `mutation($id: ID!) {
		workstationTokenCreate(workstationId: $id, role: VIEWER) { token `+userErrors+` } }`, Vars{"id": workstationID})
	return answer.Token, err
}
