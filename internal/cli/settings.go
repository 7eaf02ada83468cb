package cli

import (
	"slices"

	"github.com/alecthomas/kong"
)

// settingsUsed names the commands that take all of the server's settings, so
// that its file and variables serve them too, and the settings that each uses.
var settingsUsed = map[string][]string{
	"admin":   {"config", "data", "database-url", "stripe-secret-key"},
	"backup":  {"config", "data", "storage-url"},
	"restore": {"config", "data", "database-url", "storage-url"},
	"move":    {"config", "data", "storage-url"},
}

func isServerSetting(k *kong.Kong, flag *kong.Flag) bool {
	return slices.ContainsFunc(k.Model.DefaultCmd.Flags, func(setting *kong.Flag) bool { return setting.Name == flag.Name })
}

// hideServerFlags leaves in a command's help only the settings that it uses.
func hideServerFlags(k *kong.Kong) error {
	for _, command := range k.Model.Children {
		if used, takesSettings := settingsUsed[command.Name]; takesSettings {
			for _, flag := range command.Flags {
				flag.Hidden = isServerSetting(k, flag) && !slices.Contains(used, flag.Name)
			}
		}
	}
	return nil
}

// limitEnvars leaves a variable for every flag only to the server's settings.
// Elsewhere a stray LOCKSTEP_FORCE would change what a command does, so a flag
// has one only if its tag names it.
func limitEnvars(k *kong.Kong) error {
	for _, command := range k.Model.Leaves(false) {
		takesSettings := command == k.Model.DefaultCmd || settingsUsed[command.Path()] != nil
		for _, flag := range command.Flags {
			if isSetting := takesSettings && isServerSetting(k, flag); !isSetting && !flag.Tag.Has("env") {
				flag.Envs, flag.Tag.Envs = nil, nil
			}
		}
	}
	return nil
}
