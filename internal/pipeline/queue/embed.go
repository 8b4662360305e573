package queue

import (
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	embeddedPayload = 8 << 20
	// embeddedPatience is long because a server in this process is never away, only short of CPU.
	embeddedPatience = time.Hour
)

// Embed starts a server inside this process, with no port and its stream in memory.
func Embed() (*Queue, error) {
	// The server insists on a folder to start, even though it stores nothing there.
	dir, err := os.MkdirTemp("", "rsuplan-queue-")
	if err != nil {
		return nil, fmt.Errorf("the embedded queue needs a temporary folder: %w", err)
	}
	srv, err := server.NewServer(&server.Options{
		DontListen: true, NoSigs: true, NoLog: true,
		JetStream: true, StoreDir: dir, JetStreamMaxMemory: 1 << 40, JetStreamMaxStore: 1 << 20,
		MaxPayload: embeddedPayload, MaxPending: 1 << 40,
		WriteDeadline: embeddedPatience, PingInterval: embeddedPatience,
	})
	if err != nil {
		os.RemoveAll(dir)
		return nil, fmt.Errorf("start the embedded queue: %w", err)
	}
	// With no port to listen on, Start returns once the server is ready.
	srv.Start()
	// The folder goes now, off the critical path, so that a killed process does not leave it behind.
	var removing sync.WaitGroup
	removing.Go(func() { os.RemoveAll(dir) })
	q := &Queue{
		storage: jetstream.MemoryStorage, replicas: 1, maxInline: embeddedPayload, timeout: embeddedPatience,
		stop: func() {
			removing.Wait()
			// Shutdown sleeps to let clients hear of it, and the server has nothing to save.
			go srv.Shutdown()
		},
	}
	q.beginSession()
	q.conn, err = nats.Connect("", nats.InProcessServer(srv), nats.NoReconnect(), nats.Timeout(time.Minute),
		nats.PingInterval(embeddedPatience), nats.FlusherTimeout(embeddedPatience))
	if err == nil {
		q.js, err = jetstream.New(q.conn)
	}
	if err != nil {
		q.stop()
		return nil, fmt.Errorf("connect to the embedded queue: %w", err)
	}
	return q, nil
}
