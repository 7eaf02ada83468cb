package tree_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const findTrees = `query($search: String, $category: String, $tag: String, $scope: LibraryScope! = ALL,
		$first: Int, $after: String, $last: Int, $before: String) {
	trees(search: $search, category: $category, tag: $tag, scope: $scope, first: $first, after: $after, last: $last, before: $before) {
		totalCount nodes { name } pageInfo { hasNextPage startCursor endCursor } } }`

func TestSearch(t *testing.T) {
	team := newTeam(t)
	newTree(team.author, vars{"name": "Wi-Fi drops", "category": "Réseau"})
	newTree(team.author, vars{"name": "Slow laptop", "tags": []string{"Wi-Fi", "100%"}})
	newTree(team.editor, vars{"name": "打印机离线", "nodes": printer("done", "Join the Wi-Fi again")})
	newTree(team.stranger, vars{"name": "Guest Wi-Fi", "visibility": "PUBLIC"})
	newTree(team.stranger, vars{"name": "Hidden Wi-Fi"})

	ranked := []string{"Wi-Fi drops", "Guest Wi-Fi", "Slow laptop", "打印机离线"}
	for _, test := range []struct {
		filter vars
		want   []string
	}{
		{vars{"search": "WI-FI"}, ranked},
		{vars{"search": "wi-fi lap"}, []string{"Slow laptop"}},
		{vars{"search": "laptops"}, []string{"Slow laptop"}},
		{vars{"search": "reseau"}, []string{"Wi-Fi drops"}},
		{vars{"search": "印机"}, []string{"打印机离线"}},
		{vars{"search": "%"}, []string{}},
		{vars{"search": "aptop"}, []string{}},
		{vars{"category": " RE\u0301SEAU "}, []string{"Wi-Fi drops"}},
		{vars{"tag": "wi-fi"}, []string{"Slow laptop"}},
		{vars{"tag": "100%"}, []string{"Slow laptop"}},
		{vars{"tag": "%"}, []string{}},
		{vars{"scope": "MINE"}, []string{"Slow laptop", "Wi-Fi drops"}},
		{vars{"scope": "ACCOUNT", "search": "guest"}, []string{}},
	} {
		found := team.author.Must(findTrees, test.filter)
		assert.Equal(t, test.want, list(found, "nodes.#.name"), "%v", test.filter)
		assert.EqualValues(t, len(test.want), found.Get("totalCount").Int(), "%v", test.filter)
	}

	var paged []string
	next := vars{"search": "wi-fi", "first": 1}
	for range ranked {
		found := team.author.Must(findTrees, next)
		paged, next["after"] = append(paged, list(found, "nodes.#.name")...), found.Get("pageInfo.endCursor").String()
	}
	assert.Equal(t, ranked, paged)
	assert.Equal(t, ranked[1:3], list(team.author.Must(findTrees, vars{"search": "wi-fi", "last": 2, "before": next["after"]}), "nodes.#.name"))
	team.author.Do(findTrees, vars{"after": "nonsense"}).RequireError("INVALID")
}

func TestRelatedFindsWhatTheWholeTeamMaySee(t *testing.T) {
	team := newTeam(t)
	newTree(team.author, vars{"name": "DNS lookups fail"})
	newTree(team.author, vars{"name": "My DNS notes", "visibility": "PRIVATE"})
	newTree(team.stranger, vars{"name": "Public DNS", "visibility": "PUBLIC"})
	newTree(team.author, vars{"name": "Why the printer stops"})
	newStep(team.author)

	ctx := viewer.InAccount(t.Context(), team.author.AccountID)
	trees, steps, err := team.App.Domains.Library.Related(ctx, []string{"dns", "time"}, 5)
	require.NoError(t, err)
	require.Len(t, trees, 1)
	assert.Equal(t, "DNS lookups fail", trees[0].Name)
	require.Len(t, steps, 1)
	assert.Equal(t, "Flush DNS", steps[0].Title)
}
