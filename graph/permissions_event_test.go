package graph_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

const eventFields = `type ... on ChangeEvent { subjectId caseId subject { id ... on Tree { canEdit } } } ... on SyncEvent { workstationId }`

// announced are the fixtures whose making is an event, for all who see them and nobody else.
var announced = []string{"item", "tree", "privateTree", "privateStep", "run", "share", "case", "caseTemplate", "tenant"}

// checkEvents polls for all that happened since a cursor, and has a stream replay the same.
func (s *scene) checkEvents(who callers, cursor string) {
	if who == outsider {
		// Another account's cursor leads nowhere.
		s.clients[who].Subscribe(`subscription($c: String) { accountEvents(after: $c) { type } }`, vars{"c": cursor}).Expect("stream.resync_required")
		return
	}
	stream := s.clients[who].Subscribe(`subscription($c: String) { accountEvents(after: $c) { `+eventFields+` } }`, vars{"c": cursor})
	defer stream.Close()
	var heard strings.Builder
	for more := true; more; {
		page := s.clients[who].Must(`query($c: String) { events(after: $c) { cursor hasMore nodes { `+eventFields+` } } }`, vars{"c": cursor})
		cursor, more = page.Get("cursor").String(), page.Get("hasMore").Bool()
		for _, event := range page.Get("nodes").Array() {
			streamed := stream.Next()
			if streamed.Get("type").String() == "stream.live" {
				streamed = stream.Next()
			}
			require.Equal(s.t, event.Raw, streamed.Raw)
			// Every editor learns that a row has left the queue.
			if event.Get("type").String() != "escalation.claimed" || !editors.has(who) {
				heard.WriteString(event.Raw)
			}
		}
	}
	s.checkHeard(who, heard.String())
}

func (s *scene) checkHeard(who callers, heard string) {
	for name, value := range s.values {
		if seenBy := fixtures[name].seenBy; seenBy != 0 && !seenBy.has(who) && name != "binnedTree" { // All saw that go.
			assert.NotContains(s.t, heard, value, "%s hears of %s", who, name)
		}
	}
	for _, name := range announced {
		if fixtures[name].seenBy.has(who) {
			assert.Contains(s.t, heard, s.get(name), "%s does not hear of %s", who, name)
		}
	}
}

// Subscribers with one operation and role share its execution, which must not hand one's answer to another.
func TestLiveEventsReachOnlyThoseWhoSeeTheirSubject(t *testing.T) {
	t.Parallel()
	s := newTeam(t, startServer(t)).newScene()
	streams := map[callers]*apptest.Socket{}
	for _, who := range eachCaller[1:] {
		streams[who] = s.clients[who].Watch(`subscription { accountEvents { ` + eventFields + ` } }`)
	}
	for _, name := range append([]string{"autosave", "partSubscription", "outsidersFork", "outsidersRun", "viewersRun"}, announced...) {
		s.get(name)
	}
	for _, who := range []callers{owner, outsider} {
		s.mutate(who, `viewerUpdate(input: {name: "The end"}) { __typename }`)
	}
	for who, stream := range streams {
		var heard strings.Builder
		for event := stream.Next(); event.Get("type").String() != "user.renamed"; event = stream.Next() {
			heard.WriteString(event.Raw)
			if event.Get("subjectId").String() == s.get("tree") {
				assert.Equal(t, authorOrAdmins.has(who), event.Get("subject.canEdit").Bool(), "canEdit for %s", who)
			}
		}
		s.checkHeard(who, heard.String())
	}
}
