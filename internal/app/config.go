package app

import (
	"errors"
	"fmt"
	"net"
	"net/url"
	"strings"
	"time"
)

// Config is the server's settings. Each field with a help tag is a flag, a
// LOCKSTEP_ variable and a key in the file; docs/configuration.md lists them.
type Config struct {
	Storage `embed:""`

	Listen         string   `help:"Address to listen on." default:"127.0.0.1:8080"`
	RedisURL       string   `help:"Redis, to carry events between nodes."`
	PublicURL      string   `help:"Base of the links that the server hands out (default: from --listen)."`
	AllowedOrigins []string `help:"Other sites whose pages may call the server, comma-separated, or *."`
	RateLimit      float64  `help:"Requests a second for each caller; 0 turns every rate limit off." default:"500"`
	MaxUploadMB    int64    `help:"Largest file, in MiB." default:"5120" name:"max-upload-mb"`
	Demo           bool     `help:"Fill an empty embedded database with a sample team, and print how to sign in."`

	ShutdownDelay time.Duration `help:"How long to go on serving after SIGTERM, with /readyz failing, for a load balancer to notice." default:"0s"`

	SelfServe   bool   `help:"Let anyone create an account."`
	DefaultPlan string `help:"Plan of new accounts: free, starter, pro or enterprise." default:"enterprise"`

	Assistant `embed:""`

	AccountSettings `embed:""`
	BillingSettings `embed:""`
	WebhookSettings `embed:""`
	LogSettings     `embed:""`

	Modules Modules `kong:"-"`
}

// Storage says where the data is. Commands that work on it directly share these flags.
type Storage struct {
	Data        string `help:"Folder for the embedded database and files." default:"./lockstep-data"`
	DatabaseURL string `help:"PostgreSQL, in place of the embedded database."`
	StorageURL  string `help:"S3, in place of the data folder's files."`
}

// Modules is the 'modules' block of the file.
type Modules struct {
	Subscriptions CADModule `yaml:"subscriptions"`
}

// CADModule configures items, locks, checkpoints and sync.
type CADModule struct {
	Enabled                 bool    `yaml:"enabled"`
	MaxSubscriptionsPerUser int     `yaml:"max_subscriptions_per_user"`
	SyncBatchSize           int     `yaml:"sync_batch_size"`
	EventDebounceMS         float64 `yaml:"event_debounce_ms"`
	CheckpointTTLHours      float64 `yaml:"checkpoint_ttl_hours"`
	CheckpointMaxPerItem    int     `yaml:"checkpoint_max_per_item"`
	SessionTimeoutMinutes   float64 `yaml:"session_timeout_minutes"`
	SessionSweepSeconds     float64 `yaml:"session_sweep_seconds"`
}

func defaultModules() Modules {
	return Modules{Subscriptions: CADModule{
		Enabled: true, MaxSubscriptionsPerUser: 500, SyncBatchSize: 50, EventDebounceMS: 2000,
		CheckpointTTLHours: 168, CheckpointMaxPerItem: 5, SessionTimeoutMinutes: 15, SessionSweepSeconds: 30,
	}}
}

// Check names each setting that has a bad value.
func (c *Config) Check() error {
	problems := []error{c.checkAccounts(), c.checkBilling(), c.checkWebhooks(), c.checkLogs()}
	require := func(ok bool, name, want string) {
		if !ok {
			problems = append(problems, fmt.Errorf("%s must be %s", name, want))
		}
	}
	_, _, err := net.SplitHostPort(c.Listen)
	require(err == nil, "listen", "a host and port, such as 127.0.0.1:8080")
	require(c.PublicURL == "" || isWebURL(c.PublicURL), "public-url", "a URL such as https://lockstep.example.com")
	for _, origin := range c.allowedOrigins() {
		require(origin == "*" || isWebURL(origin), "allowed-origins", "* or URLs such as https://app.example.com")
	}
	require(c.RateLimit >= 0 && c.RateLimit <= 1e9, "rate-limit", "0 or more")
	require(c.MaxUploadMB > 0 && c.MaxUploadMB < 1<<30, "max-upload-mb", "above 0")
	require(c.ShutdownDelay >= 0, "shutdown-delay", "0 or more, such as 10s")
	require(!c.Demo || c.DatabaseURL == "", "demo", "used without database-url: it fills only the embedded database")
	c.checkAssistant(require)

	const block = "modules.subscriptions."
	cad := c.Modules.Subscriptions
	require(cad.MaxSubscriptionsPerUser >= 0, block+"max_subscriptions_per_user", "0 or more")
	require(cad.SyncBatchSize >= 1 && cad.SyncBatchSize <= 100, block+"sync_batch_size", "from 1 to 100")
	require(cad.CheckpointMaxPerItem >= 1, block+"checkpoint_max_per_item", "1 or more")
	require(cad.EventDebounceMS == 0 || isPeriod(cad.EventDebounceMS, time.Millisecond), block+"event_debounce_ms", "0, or 1 or more")
	require(isPeriod(cad.CheckpointTTLHours, time.Hour), block+"checkpoint_ttl_hours", "above 0")
	require(isPeriod(cad.SessionTimeoutMinutes, time.Minute), block+"session_timeout_minutes", "above 0")
	require(isPeriod(cad.SessionSweepSeconds, time.Second), block+"session_sweep_seconds", "above 0")
	return errors.Join(problems...)
}

// allowedOrigins drops the spaces that people type after commas.
func (c *Config) allowedOrigins() []string {
	return strings.Fields(strings.Join(c.AllowedOrigins, " "))
}

func isWebURL(text string) bool {
	parsed, err := url.Parse(text)
	return err == nil && (parsed.Scheme == "http" || parsed.Scheme == "https") && parsed.Host != ""
}

// isPeriod accepts from a millisecond to a century.
func isPeriod(count float64, unit time.Duration) bool {
	nanoseconds := count * float64(unit)
	return nanoseconds >= float64(time.Millisecond) && nanoseconds <= float64(100*365*24*time.Hour)
}
