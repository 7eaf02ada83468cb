package app

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
	"go.yaml.in/yaml/v3"

	"github.com/lockstep/lockstep/internal/format/text"
)

// EnvPrefix starts the name of every flag's variable.
const EnvPrefix = "LOCKSTEP"

// Settings is a Config as a command takes it: flag beats variable beats file.
type Settings struct {
	Config `embed:""`
	File   string `name:"config" help:"YAML file of settings." placeholder:"FILE"`
}

// DefaultConfig returns the settings of a server started with none.
func DefaultConfig() Config {
	config := Config{Modules: defaultModules()}
	if err := kong.ApplyDefaults(&config); err != nil {
		panic(err) // A tag is malformed.
	}
	return config
}

// BeforeResolve is kong's hook. It reads the file, for the flags that nothing else has set.
func (s *Settings) BeforeResolve(parse *kong.Context) error {
	s.Modules = defaultModules()
	flags := map[string]*kong.Flag{}
	for _, flag := range parse.Flags() {
		flags[flag.Name] = flag
	}
	path, _ := parse.FlagValue(flags["config"]).(string)
	if path == "" {
		return nil
	}
	values, err := s.readFile(path)
	if err != nil {
		return fmt.Errorf("config %s: %w", path, err)
	}
	byFlag := map[string]any{}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		name := strings.ReplaceAll(key, "_", "-")
		if flags[name] == nil || name == "config" || name == "help" {
			return fmt.Errorf("config %s: unknown key %q", path, key)
		}
		if _, twice := byFlag[name]; twice {
			return fmt.Errorf("config %s: %q is set twice, with - and with _", path, key)
		}
		if _, block := values[key].(map[string]any); block {
			return fmt.Errorf("config %s: %q takes a value, not a block of keys", path, key)
		}
		byFlag[name] = asFlagText(values[key])
	}
	parse.AddResolver(kong.ResolverFunc(func(_ *kong.Context, _ *kong.Path, flag *kong.Flag) (any, error) {
		if slices.ContainsFunc(flag.Envs, func(name string) bool { return os.Getenv(name) != "" }) {
			return nil, nil
		}
		return byFlag[flag.Name], nil
	}))
	return nil
}

// readFile fills in the modules block, and returns the other keys.
func (s *Settings) readFile(path string) (map[string]any, error) {
	raw, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	decoded, err := text.Decode(raw)
	if err != nil {
		return nil, err
	}
	file := struct {
		Modules Modules        `yaml:"modules"`
		Rest    map[string]any `yaml:",inline"`
	}{Modules: s.Modules}
	decoder := yaml.NewDecoder(bytes.NewBufferString(decoded))
	decoder.KnownFields(true)
	if err := decoder.Decode(&file); err != nil && !errors.Is(err, io.EOF) {
		return nil, quoteLines(err, decoded)
	}
	s.Modules = file.Modules
	return file.Rest, nil
}

// quoteLines adds the key to errors that YAML reports by line alone.
func quoteLines(err error, file string) error {
	mistyped, ok := errors.AsType[*yaml.TypeError](err)
	if !ok {
		return err
	}
	lines := strings.Split(file, "\n")
	var problems []error
	for _, problem := range mistyped.Errors {
		var line int
		if _, err := fmt.Sscanf(problem, "line %d:", &line); err == nil && line >= 1 && line <= len(lines) {
			key, _, _ := strings.Cut(strings.TrimSpace(lines[line-1]), ":")
			problem = key + ": " + problem
		}
		problems = append(problems, errors.New(problem))
	}
	return errors.Join(problems...)
}

// asFlagText writes a file's value as it would be typed, so that one parser reads both.
func asFlagText(value any) any {
	switch value := value.(type) {
	case nil:
		return nil
	case []any:
		parts := make([]string, len(value))
		for i, part := range value {
			parts[i] = fmt.Sprint(part)
		}
		return strings.Join(parts, ",")
	default:
		return fmt.Sprint(value)
	}
}
