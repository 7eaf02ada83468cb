package app_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/alecthomas/kong"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
)

// Whatever a file holds, it is refused or gives settings that a server can run on.
func FuzzSettingsFile(f *testing.F) {
	f.Add("listen: 127.0.0.1:1\nallowed_origins: [https://a.example, '*']\nrate-limit: 1e3\nlogin_idle: 90m")
	f.Add("modules:\n  subscriptions:\n    sync_batch_size: x\n    session_sweep_seconds: .nan")
	f.Add("\xff\xfed\x00e\x00m\x00o\x00:\x00 \x00y\x00")
	f.Add("modules: null\ntrusted_proxies: &a [10.0.0.0/8]\nwebhook_allowed_networks: *a")
	f.Fuzz(func(t *testing.T, content string) {
		path := filepath.Join(t.TempDir(), "settings.yaml")
		require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
		var settings app.Settings
		if _, err := kong.Must(&settings).Parse([]string{"--config", path}); err != nil || settings.Check() != nil {
			return
		}
		require.NotEmpty(t, settings.Listen)
		require.Positive(t, settings.Modules.Subscriptions.SessionSweepSeconds)
		require.LessOrEqual(t, settings.LoginIdle, settings.LoginAbsolute)
	})
}
