package queue

import (
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"rsuplan/internal/fault"
	"rsuplan/internal/telemetry"
)

const remoteInline = 256 << 10

// Options say how to reach a NATS server or cluster.
type Options struct {
	// URL is one address or several with commas between. It may hold a user and password, or a token.
	URL string
	// Credentials is the path of a .creds file.
	Credentials string
	Token       string
	// CA is the path of the certificates to trust in place of the system's. Cert and Key are the paths
	// of this client's own certificate and key.
	CA, Cert, Key string
	// Replicas is how many copies of a new stream are kept; 0 is three on a cluster and otherwise one.
	Replicas int
}

// Connect makes one attempt to reach the server. The error is [ErrUnavailable] only if waiting may
// help. Once made, the connection is mended for ever.
func Connect(o Options, log *slog.Logger) (*Queue, error) {
	telemetry.Secret(o.URL)
	telemetry.Secret(o.Token)
	q := &Queue{storage: jetstream.FileStorage, replicas: o.Replicas, maxInline: remoteInline, timeout: callTimeout}
	q.beginSession()
	options, err := o.security()
	if err != nil {
		return nil, err
	}
	options = append(options,
		nats.Name("rsuplan"), nats.Timeout(callTimeout),
		nats.MaxReconnects(-1), nats.ReconnectWait(250*time.Millisecond), nats.IgnoreAuthErrorAbort(),
		// A pull or an ack that was buffered through an outage would be stale when it arrived.
		nats.ReconnectBufSize(-1),
		// Pings are all that notices a cut cable.
		nats.PingInterval(3*time.Second), nats.MaxPingsOutstanding(3), nats.FlusherTimeout(10*time.Second),
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(*nats.Conn, error) { log.Warn("lost NATS; waiting for it to come back") }),
		nats.ReconnectHandler(func(*nats.Conn) {
			log.Info("NATS is back")
			q.beginSession()
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			log.Warn("NATS reports a fault", "error", telemetry.Redact(err.Error()))
		}),
	)
	if q.conn, err = nats.Connect(o.URL, options...); err != nil {
		return nil, o.explain(err)
	}
	if q.js, err = jetstream.New(q.conn); err != nil {
		q.conn.Close()
		return nil, fmt.Errorf("use JetStream: %w", err)
	}
	return q, nil
}

func (o Options) security() ([]nats.Option, error) {
	if (o.Cert == "") != (o.Key == "") {
		return nil, fault.New("--nats-cert", "a client certificate and its key go together", "give both --nats-cert and --nats-key")
	}
	for _, path := range []string{o.Credentials, o.CA, o.Cert, o.Key} {
		if path == "" {
			continue
		}
		file, err := os.Open(path)
		if err != nil {
			return nil, fault.New(path, "cannot be read: "+errors.Unwrap(err).Error(), "check the paths given to the --nats flags")
		}
		file.Close()
	}
	var options []nats.Option
	if o.Credentials != "" {
		options = append(options, nats.UserCredentials(o.Credentials))
	}
	if o.Token != "" {
		options = append(options, nats.Token(o.Token))
	}
	if o.CA != "" {
		options = append(options, nats.RootCAs(o.CA))
	}
	if o.Cert != "" {
		options = append(options, nats.ClientCert(o.Cert, o.Key))
	}
	return options, nil
}

// explain says why a first connection failed, and what to change.
func (o Options) explain(err error) error {
	var (
		badURL    *url.Error
		untrusted *tls.CertificateVerificationError
		network   *net.OpError
	)
	cause, where := telemetry.Redact(err.Error()), o.addresses()
	switch {
	case errors.As(err, &badURL):
		// The parser's own words would quote parts of the password.
		return fault.New("--nats", "is not a URL", "write it as nats://HOST:4222, with any odd character of a password percent-encoded")
	case errors.As(err, &untrusted):
		return fmt.Errorf("NATS at %s is not trusted: %s; name its authority with --nats-ca", where, cause)
	case errors.Is(err, nats.ErrAuthorization):
		return fmt.Errorf("NATS at %s refused the credentials; check --nats-creds, --nats-token or the user in --nats", where)
	case errors.As(err, &network) && network.Op == "remote error",
		// Under TLS 1.3 the server may hang up before its alert is read.
		errors.Is(err, nats.ErrTLS) && strings.Contains(cause, "after TLS handshake"):
		return fmt.Errorf("NATS at %s refused the TLS connection: %s; check --nats-cert and --nats-key", where, cause)
	case errors.Is(err, nats.ErrNoServers), errors.Is(err, nats.ErrTimeout), errors.Is(err, io.EOF), network != nil:
		return fmt.Errorf("%w: cannot reach NATS at %s: %s", ErrUnavailable, where, cause)
	}
	return fmt.Errorf("cannot connect to NATS at %s: %s", where, cause)
}

// splitUser cuts one address into its credentials and the rest. It does not parse, so that it also
// finds the secret in an address that is malformed.
func splitUser(address string) (user, host string) {
	address = strings.TrimSpace(address)
	if _, rest, ok := strings.Cut(address, "://"); ok {
		address = rest
	}
	at := strings.LastIndex(address, "@")
	return address[:max(at, 0)], address[at+1:]
}

func (o Options) addresses() string {
	var hosts []string
	for address := range strings.SplitSeq(o.URL, ",") {
		// Where there are credentials, a piece without them may be the first half of a password.
		if user, host := splitUser(address); user != "" || !strings.Contains(o.URL, "@") {
			hosts = append(hosts, host)
		}
	}
	return strings.Join(hosts, ", ")
}
