package account_test

import (
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/fault"
)

func TestInACrowdEachTokenGetsItsOwnAnswer(t *testing.T) {
	t.Parallel()
	server := apptest.Start(t)
	accounts := server.App.Domains.Accounts
	accounts.CrowdLookups()
	owner := server.SignUp("Olive")
	ada, bob := owner.Invite("Ada", "ADMIN"), owner.Invite("Bob", "EDITOR")
	apiToken := func(c *apptest.Client) string {
		return c.Must(`mutation { apiTokenCreate(name: "script") { token } }`).Get("token").String()
	}
	userIDs := map[string]string{
		owner.Token: owner.ID, apiToken(owner): owner.ID, ada.Token: ada.ID, apiToken(ada): ada.ID,
		bob.Token: "", apiToken(bob): "", "lsa_unknown": "",
	}
	owner.Must(deactivate, vars{"id": bob.ID})

	var crowd sync.WaitGroup
	for range 20 {
		for token, userID := range userIDs {
			crowd.Go(func() {
				v, err := accounts.Authenticate(t.Context(), token)
				assert.Equal(t, userID, v.UserID)
				assert.Equal(t, userID == "", fault.Is(err, fault.CodeUnauthenticated), err)
			})
		}
	}
	crowd.Wait()
}
