package graph_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/tidwall/gjson"

	"github.com/lockstep/lockstep/internal/apptest"
)

// mustHaveAValue lists, for each update's input, the fields that null cannot clear.
var mustHaveAValue = map[string]string{
	"AccountUpdateInput":          "name allowPublicShares",
	"ViewerUpdateInput":           "name",
	"ItemUpdateInput":             "",
	"PartSubscriptionUpdateInput": "revisionPolicy includeChildren paused",
	"TreeUpdateInput":             "name visibility nodes",
	"StepUpdateInput":             "type title content visibility",
	"CaseUpdateInput":             "title status priority",
	"CaseTemplateUpdateInput":     "name",
	"TenantUpdateInput":           "name",
	"BackupSourceUpdateInput":     "",
	"WebhookUpdateInput":          "name url enabled",
}

func TestNullInAnUpdateIsRefusedWhereAValueIsNeeded(t *testing.T) {
	t.Parallel()
	tm, tried := newTeam(t, startServer(t)), map[string]bool{}
	for _, d := range domains {
		for _, r := range d.rules {
			c := parseCall(t, r.call)
			if input := c.field.Definition.Arguments.ForName("input"); input != nil && strings.HasSuffix(input.Type.Name(), "UpdateInput") && !tried[input.Type.Name()] {
				tried[input.Type.Name()] = true
				tryNulls(tm, c, input.Type.Name(), eachCaller[slices.IndexFunc(eachCaller, (r.may&members).has)])
			}
		}
	}
	assert.Len(t, tried, len(mustHaveAValue))
}

func tryNulls(tm *team, c call, inputType string, who callers) {
	s, id := tm.newScene(), ""
	s.caller = who
	if argument := c.field.Arguments.ForName("id"); argument != nil {
		id = fmt.Sprintf("id: %q", s.get(argument.Value.Raw))
	}
	for _, field := range schema.Types[inputType].Fields {
		got := tm.clients[who].Do(fmt.Sprintf(`mutation { %s(%s input: {%s: null}) { userErrors { code field } } }`, c.field.Name, id, field.Name))
		if slices.Contains(strings.Fields(mustHaveAValue[inputType]), field.Name) {
			assert.Equal(tm.t, "INVALID", answer(got.Body).outcome(), "%s.%s", inputType, field.Name)
			assert.Equal(tm.t, []string{"input", field.Name}, apptest.Strings(gjson.GetBytes(got.Body, "data.@values.0.userErrors.0.field")), inputType)
		} else {
			assert.Equal(tm.t, succeeded, answer(got.Body).outcome(), "%s.%s", inputType, field.Name)
		}
	}
}
