package testservers

import (
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"rsuplan/internal/testkit"
)

// Server is a process that listens on Addr and keeps its data in Dir, also over a restart.
type Server struct {
	*Process
	Addr, Dir string
}

// Restart starts a server that has ended, and waits until it listens.
func (s *Server) Restart() {
	s.t.Helper()
	s.Start()
	s.awaitListening(s.Addr)
}

func (p *Process) awaitListening(addr string) {
	p.t.Helper()
	p.await("listen on "+addr, func() bool {
		conn, err := net.DialTimeout("tcp", addr, time.Second)
		if err == nil {
			conn.Close()
		}
		return err == nil
	})
}

// NATS starts nats-server with JetStream set up as in the Compose stack, and with more
// lines of configuration if any are given.
func NATS(t testing.TB, config ...string) *Server {
	t.Helper()
	program := testkit.Program(t, "nats-server")
	addr, dir, file := FreeAddr(t), t.TempDir(), filepath.Join(t.TempDir(), "nats.conf")
	text := fmt.Sprintf("listen: %s\njetstream { store_dir: %q, sync_interval: always }\n%s\n", addr, dir, strings.Join(config, "\n"))
	if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	server := &Server{Process: Start(t, "nats-server", nil, program, "--config", file), Addr: addr, Dir: dir}
	server.awaitListening(addr)
	return server
}

// NATSCluster starts three joined servers, named n0, n1 and n2.
func NATSCluster(t testing.TB) []*Server {
	t.Helper()
	routes := []string{FreeAddr(t), FreeAddr(t), FreeAddr(t)}
	var servers []*Server
	for i, route := range routes {
		servers = append(servers, NATS(t, fmt.Sprintf("server_name: n%d", i),
			fmt.Sprintf(`cluster { name: test, listen: %s, routes: ["nats://%s"] }`, route, strings.Join(routes, `", "nats://`))))
	}
	servers[0].WaitFor("JetStream cluster", "leader")
	return servers
}

// S3Server is versitygw over a folder: Dir/BUCKET/KEY is an object's file.
type S3Server struct {
	Server
	URL, AccessKey, SecretKey string
}

// S3 starts an S3 server with fresh keys, over TLS if certificates is not nil.
func S3(t testing.TB, certificates *Certificates) *S3Server {
	t.Helper()
	program := testkit.Program(t, "versitygw")
	s := &S3Server{Server: Server{Addr: FreeAddr(t), Dir: t.TempDir()}, AccessKey: "tester", SecretKey: rand.Text()}
	s.URL = "http://" + s.Addr
	argv := []string{program, "--port", s.Addr, "--quiet", "--keep-alive"}
	if certificates != nil {
		s.URL = "https://" + s.Addr
		argv = append(argv, "--cert", certificates.Cert, "--key", certificates.Key)
	}
	s.Process = Start(t, "versitygw", []string{"ROOT_ACCESS_KEY=" + s.AccessKey, "ROOT_SECRET_KEY=" + s.SecretKey},
		append(argv, "posix", s.Dir)...)
	s.awaitListening(s.Addr)
	return s
}

// JaegerServer takes spans at the URL OTLP and answers queries at the URL Query.
type JaegerServer struct{ OTLP, Query string }

// Jaeger starts Jaeger with the configuration that the Compose stack uses.
func Jaeger(t testing.TB) JaegerServer {
	t.Helper()
	program := testkit.Program(t, "jaeger")
	otlp, query := FreeAddr(t), FreeAddr(t)
	process := Start(t, "jaeger", []string{
		"JAEGER_DATA=" + t.TempDir(), "JAEGER_OTLP_HTTP=" + otlp, "JAEGER_QUERY_HTTP=" + query,
		"JAEGER_OTLP_GRPC=" + FreeAddr(t), "JAEGER_QUERY_GRPC=" + FreeAddr(t),
	}, program, "--config", filepath.Join(testkit.Root(), "deploy", "jaeger.yaml"))
	process.awaitListening(otlp)
	process.awaitListening(query)
	return JaegerServer{OTLP: "http://" + otlp, Query: "http://" + query}
}
