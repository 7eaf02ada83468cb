package otlp

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/url"
	"slices"
	"time"

	tracepb "go.opentelemetry.io/proto/otlp/trace/v1"
	"google.golang.org/protobuf/proto"
)

const maxAttempts = 3

// passingStatuses are those after which OTLP allows another attempt.
var passingStatuses = []int{http.StatusTooManyRequests, http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusGatewayTimeout}

// collector is an otlptrace.Client for OTLP over HTTP. OpenTelemetry's own would build all of gRPC into the server.
type collector struct {
	endpoint string
	header   http.Header
	client   *http.Client
	logger   *slog.Logger
	failing  bool // The SDK exports one batch at a time.
}

func newCollector(logger *slog.Logger) (*collector, error) {
	endpoint, endpointErr := readEndpoint()
	header, headerErr := readHeader()
	timeout, timeoutErr := readTimeout()
	tlsConfig, tlsErr := readTLS()
	transport := &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: tlsConfig, IdleConnTimeout: time.Minute}
	return &collector{endpoint: endpoint, header: header, client: &http.Client{Timeout: timeout, Transport: transport}, logger: logger},
		errors.Join(endpointErr, headerErr, timeoutErr, tlsErr)
}

func (c *collector) Start(context.Context) error { return nil }

func (c *collector) Stop(context.Context) error {
	c.client.CloseIdleConnections()
	return nil
}

// UploadTraces logs a failure itself, once for each outage; the SDK would print every one outside the log.
func (c *collector) UploadTraces(ctx context.Context, spans []*tracepb.ResourceSpans) error {
	err := c.upload(ctx, spans)
	if err != nil && !c.failing {
		c.logger.Warn("traces are dropped until the collector takes them again", "error", err)
	}
	c.failing = err != nil
	return nil
}

func (c *collector) upload(ctx context.Context, spans []*tracepb.ResourceSpans) error {
	// On the wire, TracesData is the same as the collector's ExportTraceServiceRequest.
	body, err := proto.Marshal(&tracepb.TracesData{ResourceSpans: spans})
	if err != nil {
		return err
	}
	if c.header.Get("Content-Encoding") == "gzip" {
		var packed bytes.Buffer
		packer := gzip.NewWriter(&packed)
		_, _ = packer.Write(body) // A buffer takes everything.
		_ = packer.Close()
		body = packed.Bytes()
	}
	for attempt := 1; ; attempt++ {
		passing, err := c.post(ctx, body)
		if !passing || attempt == maxAttempts {
			return err
		}
		select {
		case <-ctx.Done():
			return err
		case <-time.After(time.Duration(attempt) * time.Second / 2):
		}
	}
}

// post reports whether its failure may pass.
func (c *collector) post(ctx context.Context, body []byte) (passing bool, err error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, c.endpoint, bytes.NewReader(body))
	if err != nil {
		return false, err
	}
	request.Header = c.header.Clone()
	response, err := c.client.Do(request)
	if failed, ok := errors.AsType[*url.Error](err); ok {
		return true, failed.Err // Without the URL, which may hold a key.
	} else if err != nil {
		return true, err
	}
	defer response.Body.Close()
	_, _ = io.CopyN(io.Discard, response.Body, 64<<10) // So that the connection is kept.
	if response.StatusCode/100 != 2 {
		return slices.Contains(passingStatuses, response.StatusCode), fmt.Errorf("the collector answered %d", response.StatusCode)
	}
	return false, nil
}
