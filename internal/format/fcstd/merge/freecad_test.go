package merge_test

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/format/fcstd"
)

var (
	pairs  = flag.Int("pairs", 24, "pairs of random edits to try in FreeCAD")
	seed   = flag.Int("seed", 1, "seed of the random edits")
	window = flag.Bool("window", false, "run FreeCAD under Xvfb, so that files have view settings")
)

// noStartPage keeps FreeCAD from starting its web browser.
const noStartPage = `<?xml version="1.0"?><FCParameters><FCParamGroup Name="Root"><FCParamGroup Name="BaseApp">
<FCParamGroup Name="Preferences"><FCParamGroup Name="General"><FCText Name="AutoloadModule">PartWorkbench</FCText>
</FCParamGroup></FCParamGroup></FCParamGroup></FCParamGroup></FCParameters>`

type measurement struct {
	Volumes, Positions      []float64
	Labels, Errors, Colours []string
}

// freeCAD runs one step of testdata/trial.py.
func freeCAD(t *testing.T, plan map[string]any, result any) {
	t.Helper()
	if _, err := exec.LookPath("freecadcmd"); err != nil {
		require.Empty(t, os.Getenv("LOCKSTEP_TEST_REQUIRE_TOOLS"), "freecadcmd is not installed")
		t.Skip("freecadcmd is not installed")
	}
	home := t.TempDir()
	encoded, err := json.Marshal(plan)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(filepath.Join(home, "plan.json"), encoded, 0o600))

	cmd := exec.CommandContext(t.Context(), "freecadcmd", "testdata/trial.py")
	if *window {
		require.NoError(t, os.WriteFile(filepath.Join(home, "user.cfg"), []byte(noStartPage), 0o600))
		cmd = exec.CommandContext(t.Context(), "xvfb-run", "-a", "freecad", "testdata/trial.py")
	}
	cmd.Env = append(os.Environ(), "HOME="+home, "FREECAD_USER_HOME="+home, "TRIAL="+filepath.Join(home, "plan.json"), "PYTHONDONTWRITEBYTECODE=1", "LC_ALL=C.UTF-8")
	output, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", output[max(0, len(output)-2000):])
	answer := readFile(t, filepath.Join(home, "plan.out"))
	require.NoError(t, json.Unmarshal(answer, result), "%s", answer)
}

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return content
}

func TestRandomEditsInFreeCAD(t *testing.T) {
	if testing.Short() {
		t.Skip("runs FreeCAD many times")
	}
	folder := t.ArtifactDir()
	built := filepath.Join(folder, "built.FCStd")
	require.NoError(t, os.WriteFile(built, mustMerge(t, bracket, bracket.SetLength("Pad", 12), bracket.AddPad("Body001", "Sketch003", "Pad003", 40)), 0o600))
	sources := []string{"", built}
	if dir := os.Getenv("LOCKSTEP_SAMPLES"); dir != "" {
		for _, name := range []string{"asm_tuto2.FCStd", "axis.FCStd", "bearing.FCStd", "Wheel.fcstd", "example5.FCStd", "asm_tuto2.FCStd"} {
			sources = append(sources, filepath.Join(dir, "freecad", name))
		}
	}
	var trials []struct {
		Stem, Base, Edits string
		Independent       bool
		Want, WantLater   *measurement
	}
	freeCAD(t, map[string]any{"step": "edit", "folder": folder, "seed": *seed, "pairs": *pairs, "sources": sources}, &trials)
	require.Len(t, trials, *pairs)

	for i := range sources {
		assertResaveIsNoEdit(t, filepath.Join(folder, fmt.Sprint("base", i)))
	}

	files := []string{}
	want, edits := map[string]*measurement{}, map[string]string{}
	try := func(path, description string, expected *measurement, base, ours, theirs string) bool {
		merged, _, err := tryMerge(readFile(t, base), readFile(t, ours), readFile(t, theirs))
		if err != nil {
			t.Logf("refused %s: %v", description, err)
			return false
		}
		require.NoError(t, os.WriteFile(path, merged, 0o600))
		files, want[path], edits[path] = append(files, path), expected, description
		return true
	}
	total, merged := map[string]int{}, map[string]int{}
	count := func(kind string, ok bool) {
		total[kind]++
		if ok {
			merged[kind]++
		}
	}
	for _, trial := range trials {
		file := func(role string) string { return trial.Stem + "-" + role + ".FCStd" }
		kind := map[bool]string{true: "independent", false: "same Body"}[trial.Independent]
		description := kind + " " + filepath.Base(trial.Base) + " " + trial.Edits
		ok := try(file("merged"), description, trial.Want, trial.Base, file("ours"), file("theirs"))
		count(kind, ok)
		if ok && trial.WantLater != nil {
			count("again", try(file("again"), "again "+description, trial.WantLater, file("theirs"), file("merged"), file("later")))
		}
	}
	t.Logf("merged %v of %v", merged, total)
	assert.GreaterOrEqual(t, merged["independent"]*100, total["independent"]*95)
	assert.GreaterOrEqual(t, merged["again"]*100, total["again"]*95)

	var got map[string][]*measurement
	freeCAD(t, map[string]any{"step": "check", "files": files}, &got)
	require.Len(t, got, len(files))
	for path, measurements := range got {
		for i, m := range measurements {
			about := []string{"as opened: ", "fully recomputed: "}[i] + edits[path]
			if assert.NotNil(t, m, about) && assert.NotNil(t, want[path], "these edits can't both be made: %s", about) {
				assert.Equal(t, want[path].Errors, m.Errors, about)
				assert.Equal(t, want[path].Labels, m.Labels, about)
				assert.Equal(t, want[path].Colours, m.Colours, about)
				assert.InDeltaSlice(t, want[path].Volumes, m.Volumes, 1e-3, about)
				assert.InDeltaSlice(t, want[path].Positions, m.Positions, 1e-6, about)
			}
		}
	}
}

func assertResaveIsNoEdit(t *testing.T, stem string) {
	t.Helper()
	first, second := readFile(t, stem+".FCStd"), readFile(t, stem+".resaved.FCStd")
	assertSame(t, raw(first), raw(second))
	before, err := fcstd.Read(bytes.NewReader(first), int64(len(first)))
	require.NoError(t, err)
	after, err := fcstd.Read(bytes.NewReader(second), int64(len(second)))
	require.NoError(t, err)
	for i, o := range before.Objects {
		assert.Equal(t, o, after.Objects[i], stem)
	}
}
