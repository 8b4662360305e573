package cluster

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"strconv"
	"strings"
	"sync/atomic"

	"rsuplan/internal/testkit/testservers"
)

// trap stops a worker in mid-task, however short the task, by cutting its way to S3 just as it goes
// to store a result. The worker lives on, and holds the task until the proxy is restored.
type trap struct {
	*testservers.Proxy
	*worker
}

// resultsOf is where each role stores its results.
var resultsOf = map[string]string{
	"ingest": "cache/sources/", "gridder": "cache/cities/", "path": "cache/jobs/", "cover": "cache/jobs/", "aggregator": "plans/",
}

// trapped starts a worker of one role that is stopped at its nth result.
func (c *cluster) trapped(role string, nth int64) *trap {
	c.t.Helper()
	var (
		proxy   atomic.Pointer[testservers.Proxy]
		results atomic.Int64
	)
	request := []byte("PUT /" + bucket + "/" + resultsOf[role])
	proxy.Store(testservers.NewProxy(c.t, c.s3.Addr, func(toServer io.Writer, fromClient io.Reader) {
		chunk := make([]byte, 64<<10)
		for {
			n, err := fromClient.Read(chunk)
			if bytes.HasPrefix(chunk[:n], request) && results.Add(1) == nth {
				proxy.Load().Cut()
			}
			if _, writeErr := toServer.Write(chunk[:n]); err != nil || writeErr != nil {
				return
			}
		}
	}))
	// With a task waiting, the trap may spring before the worker has once been found ready.
	w := c.with("RSUPLAN_S3_ENDPOINT=http://"+proxy.Load().Addr).launch(nil, role)
	w.WaitFor("worker started")
	return &trap{proxy.Load(), w}
}

func (t *trap) awaitSprung(role string) {
	t.t.Helper()
	testservers.Eventually(t.t, "the worker to be caught in a task", func() bool { return t.Holding() && t.inHand(role) > 0 })
}

// doubleMessages relays a NATS client's side of the protocol, sending each of the program's messages
// twice. A task's copy gets a subject of its own, or the stream would turn it away as a twin.
func doubleMessages(toServer io.Writer, fromClient io.Reader) {
	reader := bufio.NewReader(fromClient)
	for {
		line, err := reader.ReadString('\n')
		if err != nil {
			return
		}
		if fields := strings.Fields(line); len(fields) > 2 && (fields[0] == "PUB" || fields[0] == "HPUB") {
			size, _ := strconv.Atoi(fields[len(fields)-1])
			body := make([]byte, size+len("\r\n"))
			if _, err := io.ReadFull(reader, body); err != nil {
				return
			}
			line += string(body)
			switch subject := fields[1]; {
			case strings.HasPrefix(subject, "rsuplan.task."):
				// The copy asks for no reply, which is the field after the subject.
				line += fmt.Sprintf("%s %s-copy %s\r\n%s", fields[0], subject, strings.Join(fields[3:], " "), body)
			case strings.HasPrefix(subject, "rsuplan."):
				line += line
			}
		}
		if _, err := io.WriteString(toServer, line); err != nil {
			return
		}
	}
}
