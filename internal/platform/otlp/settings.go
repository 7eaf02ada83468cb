package otlp

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"strconv"
	"strings"
	"time"

	"golang.org/x/net/http/httpguts"
)

const (
	generalPrefix = "OTEL_EXPORTER_OTLP_"
	tracesPrefix  = generalPrefix + "TRACES_"
)

type variable struct{ name, value string }

// setting returns the variable for traces if it is set, and else the one for all signals.
func setting(suffix string) variable {
	name := tracesPrefix + suffix
	if os.Getenv(name) == "" {
		name = generalPrefix + suffix
	}
	return variable{name: name, value: strings.TrimSpace(os.Getenv(name))}
}

// mustBe never quotes the value, which may hold a key.
func (v variable) mustBe(want string) error { return fmt.Errorf("%s must be %s", v.name, want) }

func readEndpoint() (string, error) {
	if protocol := setting("PROTOCOL"); protocol.value != "" && protocol.value != "http/protobuf" {
		return "", protocol.mustBe("http/protobuf, which collectors take on port 4318")
	}
	v := setting("ENDPOINT")
	endpoint, err := url.Parse(cmp.Or(v.value, "http://localhost:4318"))
	if err != nil || endpoint.Scheme != "http" && endpoint.Scheme != "https" || endpoint.Host == "" {
		return "", v.mustBe("a URL such as http://localhost:4318")
	}
	if !strings.HasPrefix(v.name, tracesPrefix) {
		endpoint = endpoint.JoinPath("v1", "traces")
	}
	return endpoint.String(), nil
}

func readHeader() (http.Header, error) {
	header, v := http.Header{}, setting("HEADERS")
	for pair := range strings.FieldsFuncSeq(v.value, func(r rune) bool { return r == ',' }) {
		name, escaped, ok := strings.Cut(pair, "=")
		name = strings.TrimSpace(name)
		value, err := url.PathUnescape(strings.TrimSpace(escaped))
		if !ok || err != nil || !httpguts.ValidHeaderFieldName(name) || !httpguts.ValidHeaderFieldValue(value) {
			return nil, v.mustBe("pairs such as name=value,other=value, with the values percent-encoded")
		}
		header.Set(name, value)
	}
	header.Set("Content-Type", "application/x-protobuf")
	switch compression := setting("COMPRESSION"); compression.value {
	case "gzip":
		header.Set("Content-Encoding", "gzip")
	case "", "none":
	default:
		return nil, compression.mustBe("gzip or none")
	}
	return header, nil
}

func readTimeout() (time.Duration, error) {
	v := setting("TIMEOUT")
	milliseconds, err := strconv.ParseUint(cmp.Or(v.value, "10000"), 10, 32)
	if err != nil {
		return 0, v.mustBe("a number of milliseconds")
	}
	return time.Duration(milliseconds) * time.Millisecond, nil
}

func readTLS() (*tls.Config, error) {
	config := &tls.Config{}
	if v := setting("CERTIFICATE"); v.value != "" {
		config.RootCAs = x509.NewCertPool()
		if pem, err := os.ReadFile(v.value); err != nil || !config.RootCAs.AppendCertsFromPEM(pem) {
			return nil, v.mustBe("a readable file of PEM certificates")
		}
	}
	if certificate, key := setting("CLIENT_CERTIFICATE"), setting("CLIENT_KEY"); certificate.value+key.value != "" {
		pair, err := tls.LoadX509KeyPair(certificate.value, key.value)
		if err != nil {
			return nil, fmt.Errorf("%s and %s: %w", certificate.name, key.name, err)
		}
		config.Certificates = []tls.Certificate{pair}
	}
	return config, nil
}
