package account

import (
	"cmp"
	"context"
	"strings"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/user"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/id"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// Operator does what only the person who runs the server may. It checks no
// permission, so nothing that answers a request may reach it.
type Operator struct{ s *Service }

// Operator returns the operator's commands.
func (s *Service) Operator() Operator { return Operator{s} }

// CreateAccount returns the owner of a new account. An empty plan is the server's default.
func (o Operator) CreateAccount(ctx context.Context, in SignUpInput, planID string) (*ent.User, error) {
	s := o.s
	if err := in.check(); err != nil {
		return nil, err
	}
	passwordHash, err := s.Passwords.Hash(ctx, in.Password)
	if err != nil {
		return nil, err
	}
	planID = cmp.Or(planID, s.config.DefaultPlan)
	return db.Tx(ctx, s.DB, func(ctx context.Context) (*ent.User, error) {
		accountID, _, err := s.addAccount(ctx, in, planID)
		if err != nil {
			return nil, err
		}
		ctx = viewer.InAccount(ctx, accountID)
		owner, err := s.addUser(ctx, in, passwordHash, viewer.RoleOwner)
		if err != nil {
			return nil, err
		}
		return owner, s.Audit.Record(ctx, "account.created", accountID, audit.Details{"ownerId": owner.ID, "plan": planID})
	})
}

// FindUser returns the user with an email, in whichever account.
func (o Operator) FindUser(ctx context.Context, email string) (*ent.User, error) {
	found, err := o.s.DB.User.Query().Where(user.EmailKey(input.Fold(email))).Only(viewer.AcrossAccounts(ctx))
	if ent.IsNotFound(err) {
		return nil, fault.New(fault.CodeNotFound, "No user has the email %q.", email)
	}
	return found, err
}

// ResetPassword sets a user's password, ends their logins, and lifts the throttle on their email.
func (o Operator) ResetPassword(ctx context.Context, member *ent.User, password string) error {
	s := o.s
	if err := checkPassword("password", password); err != nil {
		return err
	}
	hash, err := s.Passwords.Hash(ctx, password)
	if err != nil {
		return err
	}
	return s.DB.InTx(viewer.InAccount(ctx, member.AccountID), func(ctx context.Context) error {
		if _, err := s.lockAccount(ctx); err != nil {
			return err
		}
		if err := s.DB.User.UpdateOne(member).SetPasswordHash(hash).Exec(ctx); err != nil {
			return err
		}
		if _, err := s.endLogins(ctx, member.ID); err != nil {
			return err
		}
		if err := s.guesses.Reset(ctx, userKey+member.ID); err != nil {
			return err
		}
		return s.Audit.Record(ctx, "user.password_reset", member.ID, nil)
	})
}

// SetPlan moves an account, named by its ID or any member's email, and returns it as it was.
func (o Operator) SetPlan(ctx context.Context, accountOrEmail, planID string) (*ent.Account, error) {
	accountID := strings.TrimSpace(accountOrEmail)
	if id.Prefix(accountID) != "acc" || strings.Contains(accountID, "@") {
		member, err := o.FindUser(ctx, accountOrEmail)
		if err != nil {
			return nil, err
		}
		accountID = member.AccountID
	}
	ctx = viewer.InAccount(ctx, accountID)
	before, err := o.s.DB.Account.Get(ctx, accountID)
	if err != nil {
		return nil, db.NotFoundAs(err, "account")
	}
	return before, o.s.MovePlan(ctx, planID, "operator")
}

// Summary is one line of the operator's list of accounts.
type Summary struct {
	ID     string   `json:"id"`
	Name   string   `json:"name"`
	Plan   string   `json:"plan"`
	Users  int      `json:"users"`
	Owners []string `json:"owners"`
}

// Accounts returns every account, oldest first, with its active users counted and its owners' emails.
func (o Operator) Accounts(ctx context.Context) ([]Summary, error) {
	rows, err := db.Select[struct {
		ID, Name, Plan, Owner string
		Users                 int
	}](ctx, o.s.DB, `
		SELECT a.id, a.name, a.plan_id AS plan, o.email AS owner,
			(SELECT count(*) FROM users u WHERE u.account_id = a.id AND u.deactivated_at IS NULL) AS users
		FROM accounts a JOIN users o ON o.account_id = a.id AND o.role = 'OWNER' AND o.deactivated_at IS NULL
		ORDER BY a.id, o.id`)
	var accounts []Summary
	for i, row := range rows {
		if i == 0 || rows[i-1].ID != row.ID {
			accounts = append(accounts, Summary{ID: row.ID, Name: row.Name, Plan: row.Plan, Users: row.Users})
		}
		last := &accounts[len(accounts)-1]
		last.Owners = append(last.Owners, row.Owner)
	}
	return accounts, err
}
