package event

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/logging"
)

// Bus carries numbered events between nodes. It may lose, repeat or reorder
// them: the table is the truth, and the bus only makes delivery fast.
type Bus interface {
	// Publish does not block.
	Publish(message []byte)
	// Listen runs the bus, and passes on what nodes publish, until the context ends.
	Listen(ctx context.Context, receive func(message []byte))
}

// RedisBus is a Bus on Redis pub/sub.
type RedisBus struct {
	client  *redis.Client
	channel string
	outbox  chan []byte
	logger  *slog.Logger
}

// silenceRedis stops the client's own lines, which are unstructured and come many times a second in an outage.
var silenceRedis = sync.OnceFunc(logging.Disable)

// NewRedisBus returns a bus for a redis:// or rediss:// URL. Redis need not be up.
func NewRedisBus(url string, logger *slog.Logger) (*RedisBus, error) {
	options, err := redis.ParseURL(url)
	if err != nil {
		// The cause may quote the URL, password and all.
		return nil, errors.New("redis-url is not a Redis URL such as redis://host:6379/0")
	}
	silenceRedis()
	options.MaxRetries, options.ContextTimeoutEnabled = -1, true
	return &RedisBus{
		client: redis.NewClient(options),
		// Pub/sub ignores the database number, so the name keeps installations apart.
		channel: fmt.Sprintf("lockstep:%d:events", options.DB),
		outbox:  make(chan []byte, 1024),
		logger:  logger,
	}, nil
}

// Publish implements Bus.
func (b *RedisBus) Publish(message []byte) {
	select {
	case b.outbox <- message:
	default:
	}
}

// Listen implements Bus.
func (b *RedisBus) Listen(ctx context.Context, receive func(message []byte)) {
	var work sync.WaitGroup
	work.Go(func() { b.drainOutbox(ctx) })
	subscription := b.client.Subscribe(ctx, b.channel)
	work.Go(func() {
		<-ctx.Done()
		_, _ = subscription.Close(), b.client.Close() // Nothing can be done about a failure now.
	})
	for message := range subscription.Channel() {
		receive([]byte(message.Payload))
	}
	work.Wait()
}

func (b *RedisBus) drainOutbox(ctx context.Context) {
	failing := false
	for {
		select {
		case <-ctx.Done():
			return
		case message := <-b.outbox:
			attempt, cancel := context.WithTimeout(ctx, time.Second)
			err := b.client.Publish(attempt, b.channel, message).Err()
			cancel()
			if err != nil && !failing && ctx.Err() == nil {
				b.logger.Warn("Redis is not answering; other nodes get events from the database, about a second late", "error", err)
			}
			if err == nil && failing {
				b.logger.Info("Redis answers again")
			}
			failing = err != nil
		}
	}
}
