package app

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/lockstep/lockstep/internal/platform"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/blob"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/idempotency"
	"github.com/lockstep/lockstep/internal/platform/job"
	"github.com/lockstep/lockstep/internal/platform/secret"
)

const fileSweepInterval = 10 * time.Minute

func openPlatform(ctx context.Context, config Config, env Environment) (*platform.Platform, error) {
	spool := filepath.Join(config.Data, "spool")
	if err := os.MkdirAll(spool, 0o700); err != nil {
		return nil, fmt.Errorf("data: %w", err)
	}
	store, err := blob.OpenStore(ctx, config.Data, config.StorageURL)
	if err != nil {
		return nil, err
	}
	var bus event.Bus
	if config.RedisURL != "" {
		if bus, err = event.NewRedisBus(config.RedisURL, env.Logger); err != nil {
			return nil, err
		}
	}
	database, err := db.Open(ctx, db.Options{URL: config.DatabaseURL, Folder: config.Data, Observe: env.observeSQL()})
	if err != nil {
		return nil, err
	}
	signingKey, err := database.SettingOrInit(ctx, "signing_key", rand.Text()+rand.Text())
	if err != nil {
		return nil, errors.Join(err, database.Close())
	}

	p := &platform.Platform{
		DB:        database,
		Clock:     env.Clock,
		Events:    event.NewLog(database, env.Clock, bus, env.Logger),
		Jobs:      job.NewRunner(database, env.Clock, env.Logger),
		Audit:     &audit.Log{DB: database, Clock: env.Clock},
		Keys:      &idempotency.Keys{DB: database, Clock: env.Clock},
		Passwords: secret.NewPasswords(env.PasswordCost),
		Signer:    secret.Signer(signingKey),
		Logger:    env.Logger,
		Metrics:   prometheus.NewRegistry(),
		Tracer:    env.Tracer,
		PublicURL: strings.TrimRight(config.PublicURL, "/"),
		Throttled: config.RateLimit > 0,
	}
	p.Files = &blob.Files{
		DB: database, Clock: env.Clock, Store: store, Signer: p.Signer,
		Spool: spool, PublicURL: p.PublicURL, MaxSize: config.MaxUploadMB << 20,
	}
	if config.DatabaseURL == "" {
		p.Files.Pause = blob.PauseIn(config.Data)
	}
	p.Jobs.Every("prune events", time.Hour, p.Events.Prune)
	p.Jobs.Every("prune idempotency keys", time.Hour, p.Keys.Prune)
	p.Jobs.Every("sweep files", fileSweepInterval, p.Files.Sweep)
	return p, nil
}
