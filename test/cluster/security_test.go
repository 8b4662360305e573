package cluster

import (
	"bytes"
	"crypto/rand"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nkeys"

	"rsuplan/internal/testkit/testservers"
)

// access is one way into a NATS server: the server's configuration, and the variables that are
// accepted and refused. {addr} in a variable stands for the server's address.
type access struct {
	config       string
	right, wrong []string
	secrets      []string
}

func withToken() access {
	right, wrong := "t"+rand.Text(), "t"+rand.Text()
	return access{
		config: fmt.Sprintf("authorization { token: %q }", right),
		right:  []string{"RSUPLAN_NATS_TOKEN=" + right}, wrong: []string{"RSUPLAN_NATS_TOKEN=" + wrong},
		secrets: []string{right, wrong},
	}
}

func withPassword() access {
	right, wrong := rand.Text(), rand.Text()
	return access{
		config: fmt.Sprintf("authorization { user: planner, password: %q }", right),
		right:  []string{"RSUPLAN_NATS=nats://planner:" + right + "@{addr}"},
		wrong:  []string{"RSUPLAN_NATS=nats://planner:" + wrong + "@{addr}"}, secrets: []string{right, wrong},
	}
}

// withCredentials makes an operator, an account with JetStream and a user, and a user of no known account.
func withCredentials(t *testing.T) access {
	pair := func(create func() (nkeys.KeyPair, error)) (nkeys.KeyPair, string) {
		keys, err := create()
		must(t, err)
		public, err := keys.PublicKey()
		must(t, err)
		return keys, public
	}
	sign := func(claims jwt.Claims, issuer nkeys.KeyPair) string {
		token, err := claims.Encode(issuer)
		must(t, err)
		return token
	}
	operator, operatorID := pair(nkeys.CreateOperator)
	_, systemID := pair(nkeys.CreateAccount)
	account, accountID := pair(nkeys.CreateAccount)
	stranger, _ := pair(nkeys.CreateAccount)
	claims := jwt.NewAccountClaims(accountID)
	claims.Limits.JetStreamLimits = jwt.JetStreamLimits{MemoryStorage: -1, DiskStorage: -1, Streams: -1, Consumer: -1}

	a := access{config: fmt.Sprintf("operator: %q\nsystem_account: %s\nresolver: MEMORY\nresolver_preload: { %s: %q, %s: %q }",
		sign(jwt.NewOperatorClaims(operatorID), operator), systemID,
		systemID, sign(jwt.NewAccountClaims(systemID), operator), accountID, sign(claims, operator))}
	file := func(issuer nkeys.KeyPair) []string {
		user, userID := pair(nkeys.CreateUser)
		seed, err := user.Seed()
		must(t, err)
		text, err := jwt.FormatUserConfig(sign(jwt.NewUserClaims(userID), issuer), seed)
		must(t, err)
		path := filepath.Join(t.TempDir(), "user.creds")
		must(t, os.WriteFile(path, text, 0o600))
		a.secrets = append(a.secrets, string(seed))
		return []string{"RSUPLAN_NATS_CREDS=" + path}
	}
	a.right, a.wrong = file(account), file(stranger)
	return a
}

// recorder keeps the messages that NATS clients send, less the lines with which they log in.
type recorder struct {
	mu   sync.Mutex
	sent bytes.Buffer
}

func (r *recorder) relay(toServer io.Writer, fromClient io.Reader) {
	_, _ = io.Copy(io.MultiWriter(toServer, r), fromClient)
}

func (r *recorder) Write(p []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !bytes.HasPrefix(p, []byte("CONNECT ")) {
		r.sent.Write(p)
	}
	return len(p), nil
}

func (r *recorder) String() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.sent.String()
}

func TestSecretsOpenTheDoorAndShowNowhere(t *testing.T) {
	prepare(t)
	jaeger := testservers.Jaeger(t)
	for name, a := range map[string]access{"token": withToken(), "password": withPassword(), "creds file": withCredentials(t)} {
		t.Run(name, func(t *testing.T) {
			var messages recorder
			c := clusterOf(t, testservers.NATS(t, a.config), testservers.S3(t, nil))
			addr := testservers.NewProxy(t, c.nats.Addr, messages.relay).Addr
			using := func(env []string) *cluster {
				return c.with("RSUPLAN_NATS=nats://"+addr, "OTEL_EXPORTER_OTLP_ENDPOINT="+jaeger.OTLP).
					with(strings.Split(strings.ReplaceAll(strings.Join(env, "\n"), "{addr}", addr), "\n")...)
			}
			region, wrongKey := oneBadCity(t), rand.Text()
			seen := map[string]string{
				"NATS's refusal": using(a.wrong).rsuplan(1, "submit", region).stderr,
				"S3's refusal":   using(a.right).with("AWS_SECRET_ACCESS_KEY="+wrongKey).rsuplan(1, "submit", region).stderr,
			}
			wantText(t, seen["NATS's refusal"], "refused the credentials")
			wantText(t, seen["S3's refusal"], "AWS_SECRET_ACCESS_KEY")

			c = using(a.right)
			w := c.worker()
			run := c.submit(region)
			seen["the status"] = c.rsuplan(3, "status", run, "--wait").text()
			seen["the help"] = c.rsuplan(0, "worker", "--help").text()
			_, seen["the metrics"] = get(w.url + "/metrics")
			w.Stop()
			seen["the log"], seen["the messages"] = w.Log(), messages.String()
			wantText(t, seen["the messages"], "rsuplan.task.", ".path.")
			_, seen["the trace"] = awaitTrace(t, jaeger.Query, c.status(run).TraceID)
			for key, data := range readTree(t, c.s3.Dir) {
				seen[key] = key + string(data)
			}
			for where, text := range seen {
				for _, secret := range append([]string{c.s3.SecretKey, wrongKey}, a.secrets...) {
					if strings.Contains(text, secret) {
						t.Errorf("a secret shows in %s", where)
					}
				}
			}
		})
	}
}

func TestTLSWithOurOwnAuthority(t *testing.T) {
	prepare(t)
	ours, theirs := testservers.NewCertificates(t), testservers.NewCertificates(t)
	nats := testservers.NATS(t, fmt.Sprintf("tls { cert_file: %q, key_file: %q, ca_file: %q, verify: true }", ours.Cert, ours.Key, ours.CA))
	c := clusterOf(t, nats, testservers.S3(t, ours)).with("RSUPLAN_NATS=tls://"+nats.Addr,
		"RSUPLAN_NATS_CA="+ours.CA, "RSUPLAN_NATS_CERT="+ours.Cert, "RSUPLAN_NATS_KEY="+ours.Key, "RSUPLAN_S3_CA="+ours.CA)
	region := manyTowns(t, 1)
	for cure, env := range map[string][]string{
		"--nats-ca":   {"RSUPLAN_NATS_CA=" + theirs.CA},
		"--nats-cert": {"RSUPLAN_NATS_CERT=" + theirs.Cert, "RSUPLAN_NATS_KEY=" + theirs.Key},
		"--s3-ca":     {"RSUPLAN_S3_CA=" + theirs.CA},
	} {
		wantText(t, c.with(env...).rsuplan(1, "submit", region).stderr, cure)
	}
	c.worker()
	c.finish(c.submit(region), region)
}
