package tree_test

import (
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

// BenchmarkSearch asks for the first page and the count among 2,000 trees of about 12 nodes, of which a third match.
func BenchmarkSearch(b *testing.B) {
	owner := apptest.Start(b).SignUp("Ada")
	for i := range 2000 {
		file, err := os.ReadFile("../app/demotrees/" + []string{"vpn", "disk", "lockout"}[i%3] + ".yaml")
		require.NoError(b, err)
		owner.Upload(`mutation($file: Upload!) { treeImport(file: $file) { tree { id } } }`, vars{"file": nil}, "variables.file", "t", file).Must()
	}
	for b.Loop() {
		require.EqualValues(b, 667, owner.Must(findTrees, vars{"search": "vpn proxy", "first": 25}).Get("totalCount").Int())
	}
}
