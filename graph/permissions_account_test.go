package graph_test

import "github.com/lockstep/lockstep/internal/apptest"

func accountTable() domain {
	const adminLogins = admins &^ tokens // No token manages members or credentials.
	return domain{
		fixtures: map[string]fixture{
			"account":     record(members, func(s *scene) string { return s.clients[owner].AccountID }),
			"author":      record(members, func(s *scene) string { return s.clients[author].ID }),
			"bystander":   record(members, func(s *scene) string { return s.bystander.ID }),
			"member":      record(members, func(s *scene) string { return s.clients[owner].Invite("Max", "VIEWER").ID }),
			"secondOwner": record(members, func(s *scene) string { return s.clients[owner].Invite("Otto", "OWNER").ID }),
			"leaver": record(members, func(s *scene) string {
				return s.after(s.clients[owner].Invite("Lee", "VIEWER").ID, owner, `userDeactivate(id: $it)`)
			}),
			"invite":   made(admins, admin, `inviteCreate(role: VIEWER) { invite { id } }`),
			"apiToken": made(author|admins, author, `apiTokenCreate(name: $words) { apiToken { id } }`),
			"login": record(author, func(s *scene) string {
				s.server.SignIn(s.clients[author].Email, apptest.Password)
				return s.read(author, `myLogins(first: 1) { nodes { id } }`)
			}),
			"auditEntry": record(admins, func(s *scene) string {
				return s.read(admin, `viewer { account { auditLog(last: 1) { nodes { id } } } }`)
			}),

			"newEmail":     value(func(s *scene) string { return s.get("fresh") + "@example.com" }),
			"email":        value(func(s *scene) string { return s.bystander.Email }),
			"password":     value(func(*scene) string { return apptest.Password }),
			"refreshToken": value(func(s *scene) string { return s.server.SignIn(s.bystander.Email, apptest.Password).RefreshToken }),
		},
		rules: []rule{
			{call: `publicConfig`, may: everyone},
			{call: `plans`, may: everyone},
			{call: `signUp(input: {email: $newEmail, password: $password, name: "New"})`, may: everyone},
			{call: `signIn(email: $email, password: $password)`, may: everyone},
			{call: `tokensRefresh(refreshToken: $refreshToken)`, may: everyone},

			{call: `viewer`, may: members, refusal: null},
			{call: `node(id: $account)`, may: members},
			{call: `nodes(ids: [$invite])`, may: admins},
			{call: `events { nodes { type } }`, may: members},
			{call: `accountEvents`, may: members},
			{call: `viewerUpdate(input: {name: "Renamed"})`, may: members &^ tokens},

			{call: `myLogins`, may: members &^ tokens, lists: []string{"login"}},
			{call: `loginRevoke(id: $login)`, may: author},
			{call: `signOut`, may: members, disrupts: true},
			{call: `passwordChange(currentPassword: $password, newPassword: $password)`, may: members &^ tokens},

			{call: `apiTokens`, may: members, lists: []string{"apiToken"}},
			{call: `apiTokens(userId: $author)`, may: signedIn, optional: "author", lists: []string{"apiToken"}},
			{call: `apiTokens(workstationId: $desk)`, may: signedIn, optional: "desk"},
			{call: `apiTokenCreate(name: "Script")`, may: members &^ tokens},
			{call: `apiTokenCreate(name: "Script", role: ADMIN)`, may: adminLogins},
			{call: `workstationTokenCreate(workstationId: $myDesk)`, may: members &^ tokens},
			{call: `workstationTokenCreate(workstationId: $myDesk, role: EDITOR)`, may: editors &^ tokens},
			{call: `workstationTokenCreate(workstationId: $desk)`, may: author},
			{call: `apiTokenRevoke(id: $apiToken)`, may: author | adminLogins},

			{call: `inviteCreate(role: ADMIN)`, may: adminLogins},
			{call: `inviteCreate(role: OWNER)`, may: owner},
			{call: `inviteRevoke(id: $invite)`, may: adminLogins},
			{call: `userSetRole(id: $member, role: ADMIN)`, may: adminLogins},
			{call: `userSetRole(id: $member, role: OWNER)`, may: owner},
			{call: `userSetRole(id: $secondOwner, role: VIEWER)`, may: owner},
			{call: `userDeactivate(id: $member)`, may: adminLogins},
			{call: `userDeactivate(id: $secondOwner)`, may: owner},
			{call: `userReactivate(id: $leaver)`, may: adminLogins},

			{call: `accountUpdate(input: {allowPublicShares: true})`, may: owner},
			{call: `loginPolicyUpdate(input: {preset: STANDARD})`, may: owner},
			{call: `loginsRevoke(scope: OTHERS)`, may: owner, disrupts: true},
			{call: `checkoutCreate(plan: PRO)`, may: owner},
			{call: `billingPortalCreate`, may: owner}, // After the checkout, which makes the customer.
		},
	}
}
