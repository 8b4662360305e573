package store

import (
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/minio/minio-go/v7"

	"rsuplan/internal/fault"
	"rsuplan/internal/testkit/testservers"
)

func TestBadSettingsAreTheUsersToMend(t *testing.T) {
	setKeys(t, "tester", "not a secret")
	const server = "http://127.0.0.1:1"
	for want, o := range map[string]Options{
		"no store is named":       {},
		"gs:// is no kind":        {Location: "gs://plans"},
		"is not a bucket name":    {Location: "s3://My_Plans", Endpoint: server},
		"is not a usable prefix":  {Location: "s3://plans/../x", Endpoint: server},
		"needs a server":          {Location: "s3://plans"},
		"not an http:// or https": {Location: "s3://plans", Endpoint: "127.0.0.1:9000"},
		"the URL has a path":      {Location: "s3://plans", Endpoint: server + "/plans"},
		"--s3-endpoint: keys do":  {Location: "s3://plans", Endpoint: "http://me:hunter22@127.0.0.1:1"},
		"--store: keys do":        {Location: "s3://me:hunter22@plans", Endpoint: server},
		"name a PEM file":         {Location: "s3://plans", Endpoint: server, CAFile: "missing.pem"},
		"holds no certificate":    {Location: "s3://plans", Endpoint: server, CAFile: "s3.go"},
	} {
		_, err := Open(o)
		if wantText(t, err, want); !fault.IsInput(err) || strings.Contains(err.Error(), "hunter22") {
			t.Errorf("%+v: %v", o, err)
		}
	}
}

func TestKeysAndRegionComeFromTheEnvironment(t *testing.T) {
	signatures := make(chan string, 1)
	endpoint := serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		signatures <- r.Header.Get("Authorization") + " " + r.Header.Get("X-Amz-Security-Token")
		w.WriteHeader(http.StatusNoContent)
	}))
	setKeys(t, "", "")
	t.Setenv("AWS_ENDPOINT_URL", endpoint)
	_, err := Open(Options{Location: "s3://plans"})
	wantText(t, err, "needs keys")

	// Each step adds variables that beat those before.
	for _, step := range []struct{ variables, want string }{
		{"MINIO_ACCESS_KEY=old MINIO_SECRET_KEY=x", "=old/"},
		{"MINIO_ROOT_USER=root MINIO_ROOT_PASSWORD=x", "=root/"},
		{"AWS_ACCESS_KEY_ID=aws AWS_SECRET_ACCESS_KEY=x", "=aws/"},
		{"", "/us-east-1/"},
		{"AWS_REGION=eu-west-3", "/eu-west-3/"},
		{"AWS_SESSION_TOKEN=temporary", " temporary"},
	} {
		for variable := range strings.FieldsSeq(step.variables) {
			name, value, _ := strings.Cut(variable, "=")
			t.Setenv(name, value)
		}
		must(t, open(t, Options{Location: "s3://plans"}).Delete(t.Context(), "a"))
		if got := <-signatures; !strings.Contains(got, step.want) {
			t.Errorf("with %s: signed as %s", step.variables, got)
		}
	}
}

func TestFailuresAreToldApart(t *testing.T) {
	setKeys(t, "tester", "not a secret")
	answer := func(status int, code string) string {
		return serve(t, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.WriteHeader(status)
			fmt.Fprintf(w, "<Error><Code>%s</Code></Error>", code)
		}))
	}
	cutShort := serve(t, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Last-Modified", time.Now().UTC().Format(http.TimeFormat))
		w.Header().Set("Content-Length", "100")
		fmt.Fprint(w, "half")
	}))
	for name, c := range map[string]struct {
		endpoint string
		want     error
	}{
		"nothing listens": {"http://" + testservers.FreeAddr(t), ErrUnavailable},
		"starting up":     {answer(503, "XMinioServerNotInitialized"), ErrUnavailable},
		"throttled":       {answer(429, "SlowDown"), ErrUnavailable},
		"cut short":       {cutShort, ErrUnavailable},
		"wrong keys":      {answer(403, "SignatureDoesNotMatch"), ErrDenied},
		"wrong region":    {answer(400, "AuthorizationHeaderMalformed"), ErrDenied},
		"no TLS there":    {strings.Replace(cutShort, "http", "https", 1), ErrDenied},
		"a bad request":   {answer(400, "InvalidArgument"), nil},
	} {
		s := open(t, Options{Location: "s3://plans", Endpoint: c.endpoint})
		t.Run(name, func(t *testing.T) {
			_, err := s.Get(t.Context(), "a")
			for _, kind := range []error{ErrUnavailable, ErrDenied, ErrNotFound, io.ErrUnexpectedEOF} {
				if err == nil || errors.Is(err, kind) != errors.Is(c.want, kind) {
					t.Errorf("got %v, want %v", err, c.want)
				}
			}
		})
	}
}

func TestTLSTrustsOnlyTheNamedAuthority(t *testing.T) {
	setKeys(t, "tester", "not a secret")
	certificates := testservers.NewCertificates(t)
	pair, err := tls.LoadX509KeyPair(certificates.Cert, certificates.Key)
	must(t, err)
	server := httptest.NewUnstartedServer(fakeS3())
	server.TLS = &tls.Config{Certificates: []tls.Certificate{pair}}
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()

	must(t, open(t, Options{Location: "s3://plans", Endpoint: server.URL, CAFile: certificates.CA}).Check(t.Context()))
	err = open(t, Options{Location: "s3://plans", Endpoint: server.URL, CAFile: testservers.NewCertificates(t).CA}).Check(t.Context())
	if wantText(t, err, "--s3-ca"); !errors.Is(err, ErrDenied) {
		t.Errorf("got %v, want ErrDenied", err)
	}
}

func TestASilentConnectionEnds(t *testing.T) {
	ours, theirs := net.Pipe()
	defer theirs.Close()
	conn := watchedConn{ours, time.Millisecond}
	_, readErr := conn.Read(make([]byte, 1))
	_, writeErr := conn.Write(make([]byte, 1))
	if !errors.Is(readErr, os.ErrDeadlineExceeded) || !errors.Is(writeErr, os.ErrDeadlineExceeded) {
		t.Errorf("read: %v; write: %v", readErr, writeErr)
	}
}

func TestRealS3RefusesWrongKeysAndComesBack(t *testing.T) {
	server := testservers.S3(t, nil)
	options := Options{Location: "s3://plans", Endpoint: server.URL}
	setKeys(t, server.AccessKey, "wrong")
	if err := open(t, options).Check(t.Context()); !errors.Is(err, ErrDenied) {
		t.Errorf("with a wrong key: %v", err)
	}
	setKeys(t, server.AccessKey, server.SecretKey)
	s := open(t, options)
	must(t, s.Put(t.Context(), "a", []byte("kept"), Quick))
	server.Kill()
	if err := s.Check(t.Context()); !errors.Is(err, ErrUnavailable) {
		t.Errorf("while down: %v", err)
	}
	server.Restart()
	wantObject(t, s, "a", []byte("kept"))
}

func TestTidyAbortsOnlyOldUploads(t *testing.T) {
	server := testservers.S3(t, nil)
	setKeys(t, server.AccessKey, server.SecretKey)
	s := open(t, Options{Location: "s3://plans/ours", Endpoint: server.URL})
	must(t, s.Check(t.Context()))
	core := minio.Core{Client: s.(*s3).client}
	for _, key := range []string{"ours/a", "theirs/a"} {
		_, err := core.NewMultipartUpload(t.Context(), "plans", key, minio.PutObjectOptions{})
		must(t, err)
	}
	for i, age := range []time.Duration{time.Hour, -time.Hour} {
		must(t, s.Tidy(t.Context(), time.Now().Add(-age)))
		left, err := core.ListMultipartUploads(t.Context(), "plans", "", "", "", "", 10)
		if err != nil || len(left.Uploads) != 2-i {
			t.Errorf("after tidying what is older than %v: %+v, %v", age, left.Uploads, err)
		}
	}
}
