package cluster

import (
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
)

// request is one of S3's, with the key that it names.
type request struct {
	*http.Request
	key string
}

func (r request) is(method, prefix string) bool {
	return r.Method == method && strings.HasPrefix(r.key, prefix)
}

// refusal is an error as S3 words it. The zero value lets a request through.
type refusal struct {
	status int
	code   string
}

var (
	unavailable = refusal{http.StatusServiceUnavailable, "ServiceUnavailable"}
	denied      = refusal{http.StatusForbidden, "AccessDenied"}
	expired     = refusal{http.StatusBadRequest, "ExpiredToken"}
)

func (r refusal) when(condition bool) refusal {
	if !condition {
		return refusal{}
	}
	return r
}

// through returns the cluster as seen through a gateway to its S3 server, where judge sees each request
// first, and may hold or refuse it.
func (c *cluster) through(judge func(request) refusal) *cluster {
	server, err := url.Parse(c.s3.URL)
	must(c.t, err)
	// This proxy leaves the Host header alone, which the signature covers.
	proxy := httputil.NewSingleHostReverseProxy(server)
	proxy.ErrorLog = log.New(io.Discard, "", 0)
	gateway := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if no := judge(request{r, strings.TrimPrefix(r.URL.Path, "/"+bucket+"/")}); no != (refusal{}) {
			_, _ = io.Copy(io.Discard, r.Body) // A client that is still sending would not read the answer.
			w.WriteHeader(no.status)
			fmt.Fprintf(w, "<Error><Code>%s</Code><Message>refused by the test</Message></Error>", no.code)
			return
		}
		proxy.ServeHTTP(w, r)
	}))
	c.t.Cleanup(gateway.Close)
	return c.with("RSUPLAN_S3_ENDPOINT=" + gateway.URL)
}

// hold keeps a request until a signal comes or its test ends.
func (c *cluster) hold(until <-chan struct{}) {
	select {
	case <-until:
	case <-c.t.Context().Done():
	}
}
