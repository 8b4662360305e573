// Package queuetest runs a NATS server inside a test, on loopback, that the test can stop and wipe.
package queuetest

import (
	"log/slog"
	"net"
	"strconv"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"rsuplan/internal/pipeline/queue"
	"rsuplan/internal/testkit/testservers"
)

// Server keeps its address and its data over a restart.
type Server struct {
	URL     string
	t       testing.TB
	options *server.Options
	running *server.Server
}

// Start runs a server with JetStream until the test ends. Each of adjust may change its options.
func Start(t testing.TB, adjust ...func(*server.Options)) *Server {
	t.Helper()
	addr := testservers.FreeAddr(t)
	host, digits, _ := net.SplitHostPort(addr)
	port, _ := strconv.Atoi(digits)
	s := &Server{URL: "nats://" + addr, t: t, options: &server.Options{
		Host: host, Port: port, NoSigs: true, NoLog: true, JetStream: true, StoreDir: t.TempDir(),
	}}
	for _, change := range adjust {
		change(s.options)
	}
	t.Cleanup(s.Stop)
	s.Resume()
	return s
}

// Stop shuts the server down.
func (s *Server) Stop() {
	s.running.Shutdown()
	s.running.WaitForShutdown()
}

// Wipe has a stopped server come back with no data.
func (s *Server) Wipe() {
	s.options.StoreDir = s.t.TempDir()
	s.t.Cleanup(s.Stop)
}

// Resume starts a stopped server.
func (s *Server) Resume() {
	s.t.Helper()
	var err error
	if s.running, err = server.NewServer(s.options.Clone()); err != nil {
		s.t.Fatal(err)
	}
	s.running.Start()
	if !s.running.ReadyForConnections(testservers.Patience) {
		s.t.Fatal("NATS did not start")
	}
}

// Connect returns a queue that is closed when the test ends.
func (s *Server) Connect() *queue.Queue {
	s.t.Helper()
	q, err := queue.Connect(queue.Options{URL: s.URL}, slog.New(slog.DiscardHandler))
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(q.Close)
	return q
}
