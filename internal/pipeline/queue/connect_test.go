package queue_test

import (
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/nats-io/nkeys"

	"rsuplan/internal/fault"
	"rsuplan/internal/pipeline/queue"
	"rsuplan/internal/pipeline/queue/queuetest"
	"rsuplan/internal/testkit"
	"rsuplan/internal/testkit/testservers"
)

func reach(t *testing.T, o queue.Options) error {
	q, err := queue.Connect(o, slog.New(slog.DiscardHandler))
	if err != nil {
		return err
	}
	defer q.Close()
	return q.Ping(t.Context())
}

// wantRefusal checks that an error names the cure, holds no secret, and is not taken for an outage.
func wantRefusal(t *testing.T, err error, cure string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), cure) || strings.Contains(err.Error(), "hush") || errors.Is(err, queue.ErrUnavailable) {
		t.Errorf("want a lasting refusal that names %s, got %v", cure, err)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestTokenAndPassword(t *testing.T) {
	t.Parallel()
	byToken := queuetest.Start(t, func(o *server.Options) { o.Authorization = "hush-token" }).URL
	byPassword := queuetest.Start(t, func(o *server.Options) { o.Username, o.Password = "ann", "hush/word" }).URL
	as := func(user, url string) queue.Options {
		return queue.Options{URL: strings.Replace(url, "://", "://"+user+"@", 1)}
	}
	for _, o := range []queue.Options{{URL: byToken, Token: "hush-token"}, as("hush-token", byToken), as("ann:hush%2Fword", byPassword)} {
		if err := reach(t, o); err != nil {
			t.Error(err)
		}
	}
	wantRefusal(t, reach(t, queue.Options{URL: byToken, Token: "hush-wrong"}), "--nats-token")
	wantRefusal(t, reach(t, as("ann:hush", byPassword)), "--nats-token")
	wantRefusal(t, reach(t, as("ann:hush/word", byPassword)), "percent-encoded")
}

func TestCredentialsFile(t *testing.T) {
	t.Parallel()
	operator, system, account, user := must(nkeys.CreateOperator()), must(nkeys.CreateAccount()), must(nkeys.CreateAccount()), must(nkeys.CreateUser())
	resolver := &server.MemAccResolver{}
	for _, key := range []nkeys.KeyPair{system, account} {
		claims := jwt.NewAccountClaims(must(key.PublicKey()))
		if key == account {
			claims.Limits.DiskStorage = -1
		}
		if err := resolver.Store(claims.Subject, must(claims.Encode(operator))); err != nil {
			t.Fatal(err)
		}
	}
	srv := queuetest.Start(t, func(o *server.Options) {
		o.TrustedKeys, o.AccountResolver, o.SystemAccount = []string{must(operator.PublicKey())}, resolver, must(system.PublicKey())
	})
	token := must(jwt.NewUserClaims(must(user.PublicKey())).Encode(account))
	path := filepath.Join(t.TempDir(), "user.creds")
	if err := os.WriteFile(path, must(jwt.FormatUserConfig(token, must(user.Seed()))), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := reach(t, queue.Options{URL: srv.URL, Credentials: path}); err != nil {
		t.Error(err)
	}
	wantRefusal(t, reach(t, queue.Options{URL: srv.URL}), "--nats-creds")
	if err := reach(t, queue.Options{URL: srv.URL, Credentials: path + ".gone"}); !fault.IsInput(err) {
		t.Errorf("a missing file gave %v", err)
	}
}

func TestMutualTLS(t *testing.T) {
	t.Parallel()
	files := testservers.NewCertificates(t)
	srv := queuetest.Start(t, func(o *server.Options) {
		o.TLSConfig = must(server.GenTLSConfig(&server.TLSConfigOpts{CertFile: files.Cert, KeyFile: files.Key, CaFile: files.CA, Verify: true}))
		o.TLSVerify, o.TLSTimeout = true, testservers.Patience.Seconds()
	})
	if err := reach(t, queue.Options{URL: srv.URL, CA: files.CA, Cert: files.Cert, Key: files.Key}); err != nil {
		t.Error(err)
	}
	wantRefusal(t, reach(t, queue.Options{URL: srv.URL}), "--nats-ca")
	wantRefusal(t, reach(t, queue.Options{URL: srv.URL, CA: files.CA}), "--nats-cert")
	wantRefusal(t, reach(t, queue.Options{URL: srv.URL, Cert: files.Cert}), "--nats-key")
}

func TestAStoppedServerIsAnOutage(t *testing.T) {
	t.Parallel()
	srv := queuetest.Start(t)
	srv.Stop()
	err := reach(t, queue.Options{URL: strings.Replace(srv.URL, "://", "://ann:hush@", 1)})
	if !errors.Is(err, queue.ErrUnavailable) || strings.Contains(err.Error(), "hush") {
		t.Errorf("got %v", err)
	}
}

func TestAServerWithoutJetStreamIsNamed(t *testing.T) {
	t.Parallel()
	srv := queuetest.Start(t, func(o *server.Options) { o.JetStream = false })
	if err := reach(t, queue.Options{URL: srv.URL}); err == nil || !strings.Contains(err.Error(), "-js") {
		t.Errorf("got %v", err)
	}
}

func TestAClusterKeepsThreeCopies(t *testing.T) {
	testkit.Full(t)
	t.Parallel()
	routes := []string{testservers.FreeAddr(t), testservers.FreeAddr(t), testservers.FreeAddr(t)}
	var srv *queuetest.Server
	for i, route := range routes {
		host, port, _ := net.SplitHostPort(route)
		srv = queuetest.Start(t, func(o *server.Options) {
			o.ServerName = fmt.Sprint("node", i)
			o.Cluster = server.ClusterOpts{Name: "three", Host: host, Port: must(strconv.Atoi(port))}
			o.Routes = server.RoutesFromStr("nats://" + strings.Join(routes, ",nats://"))
		})
	}
	q := srv.Connect()
	testservers.Eventually(t, "a leader", func() bool { return q.Ping(t.Context()) == nil })
	if to := address("r", "1"); !publish(t, q, to) || publish(t, q, to) || take(t, q.Consumer(paths, time.Hour)).Address != to {
		t.Error("want the task queued once and delivered")
	}
	conn := must(nats.Connect(srv.URL))
	defer conn.Close()
	if copies := must(must(jetstream.New(conn)).Stream(t.Context(), "RSUPLAN")).CachedInfo().Config.Replicas; copies != 3 {
		t.Errorf("%d copies", copies)
	}
}
