package promises_test

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kong"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/graph"
	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/cli"
)

var update = flag.Bool("update", false, "add what is new to the baselines of released names")

// lockstep runs a command that has to succeed, and returns its output.
func lockstep(t *testing.T, args ...string) string {
	t.Helper()
	var out, errors bytes.Buffer
	require.Zero(t, cli.Run(t.Context(), args, nil, &out, &errors), &errors)
	return out.String()
}

// requireKept fails if current breaks a baseline. Otherwise, with -update, it becomes the baseline.
func requireKept(t *testing.T, path, current string, breaks func(released, current string) []string) {
	t.Helper()
	released, err := os.ReadFile(path)
	if !*update || !os.IsNotExist(err) {
		require.NoError(t, err)
		require.Empty(t, breaks(string(released), current), "a released name stays: add, and deprecate")
	}
	if *update {
		require.NoError(t, os.WriteFile(path, []byte(current), 0o644))
	}
}

func TestReleasedNamesInTheSchemaStay(t *testing.T) {
	requireKept(t, "testdata/schema.graphql", lockstep(t, "schema"), func(released, current string) []string {
		return breakingChanges(parseSchema(t, released), parseSchema(t, current))
	})
}

func TestReleasedNamesOnTheCommandLineStay(t *testing.T) {
	names := slices.Concat(commandNames(cli.Grammar().Node), settingNames("modules", reflect.TypeFor[app.Modules]()))
	slices.Sort(names)
	requireKept(t, "testdata/commands.txt", strings.Join(names, "\n")+"\n", func(released, _ string) (gone []string) {
		for line := range strings.Lines(released) {
			if name := strings.TrimSpace(line); !slices.Contains(names, name) {
				gone = append(gone, name)
			}
		}
		return gone
	})
}

func TestThePrintedSchemaIsTheServedOne(t *testing.T) {
	printed, served := parseSchema(t, lockstep(t, "schema")), graph.Schema()
	require.Empty(t, breakingChanges(served, printed))
	require.Empty(t, breakingChanges(printed, served))
	require.Equal(t, served.Types["Item"].Description, printed.Types["Item"].Description)
}

func TestVersionNamesTheDataFormat(t *testing.T) {
	require.Regexp(t, `^lockstep \S+ \(data format \d+, go\S+.*, \w+/\w+\)\n$`, lockstep(t, "version"))
	require.Equal(t, lockstep(t, "version"), lockstep(t, "--version"))
}

// commandNames lists the commands under a node, each with its flags in every spelling.
func commandNames(node *kong.Node) []string {
	var names []string
	for _, command := range node.Children {
		names = append(append(names, command.Path()), commandNames(command)...)
		for _, f := range visibleFlags(command) {
			spellings := []string{"--" + f.Name}
			if f.Short != 0 {
				spellings = append(spellings, fmt.Sprintf("-%c", f.Short))
			}
			for _, variable := range f.Envs {
				if variable != "-" {
					spellings = append(spellings, "$"+variable)
				}
			}
			for _, spelling := range spellings {
				names = append(names, command.Path()+" "+spelling)
			}
		}
	}
	return names
}

func visibleFlags(command *kong.Node) []*kong.Flag {
	return slices.DeleteFunc(slices.Clone(command.Flags), func(f *kong.Flag) bool { return f.Hidden })
}

// settingNames lists the keys in a block of the settings file.
func settingNames(path string, block reflect.Type) []string {
	if block.Kind() != reflect.Struct {
		return []string{path}
	}
	var names []string
	for field := range block.Fields() {
		names = append(names, settingNames(path+"."+field.Tag.Get("yaml"), field.Type)...)
	}
	return names
}
