package cli_test

import (
	"os"
	"os/exec"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

// listLinks has FreeCAD open the assembly and say where each of its links leads.
const listLinks = `
import os, FreeCAD
doc = FreeCAD.openDocument(os.environ["ASSEMBLY"])
with open(os.environ["REPORT"], "w") as report:
    for link in doc.findObjects("App::Link"):
        target = link.LinkedObject
        print(os.path.basename(target.Document.FileName) if target else "broken", file=report)
`

func TestASubscribedAssemblyOpensInFreeCAD(t *testing.T) {
	freecad := apptest.Tool(t, "freecadcmd")
	_, alice, bob := team(t)
	names := []string{"axis.FCStd", "asm_tuto1.FCStd", "bearing.FCStd"}
	for _, name := range names {
		alice.push("motor/"+name, string(apptest.Sample(t, "freecad/"+name)))
	}
	linksIn := func(w *workstation) string {
		scratch := w.in(t.TempDir())
		scratch.write("links.py", listLinks)
		command := exec.CommandContext(t.Context(), freecad, scratch.path("links.py"))
		command.Env = append(os.Environ(), "HOME="+scratch.dir,
			"ASSEMBLY="+w.path("motor/asm_tuto1.FCStd"), "REPORT="+scratch.path("report"))
		output, err := command.CombinedOutput()
		require.NoError(t, err, "%s", output)
		return scratch.read("report")
	}

	bob.ok("subscribe", "asm_tuto1", "--policy", "latest")
	bob.ok("sync", ".")
	pulled := bob.in(t.TempDir())
	pulled.ok("pull", "asm_tuto1", "--children")
	for _, name := range names {
		assert.Equal(t, hashOf(alice.read("motor/"+name)), hashOf(bob.read("motor/"+name)), name)
		assert.Equal(t, hashOf(alice.read("motor/"+name)), hashOf(pulled.read("motor/"+name)), name)
	}
	links := linksIn(bob)
	assert.Contains(t, links, "axis.FCStd")
	assert.Contains(t, links, "bearing.FCStd")
	assert.NotContains(t, links, "broken")

	bob.ok("subscribe", "asm_tuto1", "--no-children")
	bob.ok("sync", ".")
	assert.Contains(t, linksIn(bob), "broken", "FreeCAD should notice missing parts")
}
