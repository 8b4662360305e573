package testservers

import (
	"io"
	"net"
	"sync"
	"testing"
)

// Proxy is the network between a client and a server, in a test's hands.
type Proxy struct {
	// Addr is where the client is to connect.
	Addr string

	mu       sync.Mutex
	restored *sync.Cond
	cut      bool
	held     int
}

// Relay passes on what a client sends, and may change it.
type Relay func(toServer io.Writer, fromClient io.Reader)

// NewProxy forwards connections to the server at addr. With a nil relay it changes nothing.
func NewProxy(t testing.TB, addr string, relay Relay) *Proxy {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	p := &Proxy{Addr: listener.Addr().String()}
	p.restored = sync.NewCond(&p.mu)
	t.Cleanup(func() {
		listener.Close()
		p.Restore()
	})
	if relay == nil {
		relay = passOn
	}
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go p.join(client, addr, relay)
		}
	}()
	return p
}

func passOn(to io.Writer, from io.Reader) {
	_, _ = io.Copy(to, from) // Either end may hang up.
}

func (p *Proxy) join(client net.Conn, addr string, relay Relay) {
	defer client.Close()
	server, err := net.Dial("tcp", addr)
	if err != nil {
		return
	}
	go func() {
		defer server.Close()
		relay(gated{server, p}, client)
	}()
	passOn(gated{client, p}, server)
}

// Cut holds back all bytes in both directions and tells neither end, as a pulled cable does.
func (p *Proxy) Cut() { p.setCut(true) }

// Restore lets bytes flow again, starting with the stale ones that were held back.
func (p *Proxy) Restore() { p.setCut(false) }

// Holding reports whether something waits to cross a cut.
func (p *Proxy) Holding() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.held > 0
}

func (p *Proxy) setCut(cut bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.cut = cut
	p.restored.Broadcast()
}

type gated struct {
	to    io.Writer
	proxy *Proxy
}

func (g gated) Write(data []byte) (int, error) {
	p := g.proxy
	p.mu.Lock()
	p.held++
	for p.cut {
		p.restored.Wait()
	}
	p.held--
	p.mu.Unlock()
	return g.to.Write(data)
}
