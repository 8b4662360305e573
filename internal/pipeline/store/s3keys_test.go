package store

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/minio/minio-go/v7/pkg/credentials"

	"rsuplan/internal/fault"
	"rsuplan/internal/telemetry"
)

// cloud stands in for S3, STS and the metadata service, on loopback. S3 takes only the latest keys.
type cloud struct {
	url, file string

	mu          sync.Mutex
	generation  int
	keyRequests int
}

func newCloud(t *testing.T) *cloud {
	c, dir := &cloud{}, t.TempDir()
	c.url, c.file = serve(t, c), filepath.Join(dir, "credentials")
	setKeys(t, "", "")
	// Whatever the tester's own machine says, every way to keys leads to the mock.
	for _, name := range []string{
		"AWS_CONTAINER_CREDENTIALS_RELATIVE_URI", "AWS_CONTAINER_CREDENTIALS_FULL_URI", "AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE",
		"AWS_WEB_IDENTITY_TOKEN_FILE", "AWS_EC2_METADATA_DISABLED", "AWS_PROFILE",
	} {
		t.Setenv(name, "")
	}
	t.Setenv("AWS_EC2_METADATA_SERVICE_ENDPOINT", c.url)
	t.Setenv("AWS_ENDPOINT_URL_STS", c.url)
	t.Setenv("AWS_ROLE_ARN", "arn:aws:iam::1:role/planner")
	t.Setenv("AWS_SHARED_CREDENTIALS_FILE", c.file)
	c.rotate(t)
	return c
}

func (c *cloud) keys() (id, secret string) {
	return fmt.Sprint("id", c.generation), fmt.Sprint("rotating-secret-", c.generation)
}

func (c *cloud) rotate(t *testing.T) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.generation++
	id, secret := c.keys()
	must(t, os.WriteFile(c.file, fmt.Appendf(nil, "[default]\naws_access_key_id = %s\naws_secret_access_key = %s\n", id, secret), 0o600))
	must(t, os.WriteFile(c.file+".token", fmt.Appendln(nil, "identity-of-"+id), 0o600))
}

func (c *cloud) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	c.mu.Lock()
	defer c.mu.Unlock()
	id, secret := c.keys()
	expiry := time.Now().Add(time.Hour).UTC().Format(time.RFC3339)
	if !strings.HasPrefix(r.URL.Path, "/plans") {
		c.keyRequests++
	}
	switch {
	case r.URL.Path == "/latest/api/token", strings.HasSuffix(r.URL.Path, "/security-credentials/"):
		fmt.Fprint(w, "planner")
	case strings.HasSuffix(r.URL.Path, "/security-credentials/planner"):
		fmt.Fprintf(w, `{"Code": "Success", "AccessKeyId": %q, "SecretAccessKey": %q, "Token": "session", "Expiration": %q}`, id, secret, expiry)
	case r.FormValue("WebIdentityToken") == "identity-of-"+id:
		fmt.Fprintf(w, `<AssumeRoleWithWebIdentityResponse xmlns="https://sts.amazonaws.com/doc/2011-06-15/"><AssumeRoleWithWebIdentityResult><Credentials>`+
			`<AccessKeyId>%s</AccessKeyId><SecretAccessKey>%s</SecretAccessKey><Expiration>%s</Expiration>`+
			`</Credentials></AssumeRoleWithWebIdentityResult></AssumeRoleWithWebIdentityResponse>`, id, secret, expiry)
	case regexp.MustCompile(`Credential=` + id + `/`).MatchString(r.Header.Get("Authorization")):
		w.Header().Set("Last-Modified", time.Now().UTC().Format(http.TimeFormat))
	default:
		w.WriteHeader(http.StatusBadRequest)
		fmt.Fprint(w, "<Error><Code>ExpiredToken</Code></Error>")
	}
}

func (c *cloud) asked() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.keyRequests
}

func TestKeysAreRenewed(t *testing.T) {
	for _, source := range []string{KeysFromFile, KeysFromWebIdentity, KeysFromInstanceRole} {
		t.Run(source, func(t *testing.T) {
			c := newCloud(t)
			if source == KeysFromWebIdentity {
				t.Setenv("AWS_WEB_IDENTITY_TOKEN_FILE", c.file+".token")
			}
			s := open(t, Options{Location: "s3://plans", Endpoint: c.url, Credentials: source})
			get := func() error {
				_, err := s.Get(t.Context(), "a")
				return err
			}
			must(t, get())
			asked := c.asked()
			if must(t, get()); c.asked() != asked {
				t.Error("keys that are still good were fetched again")
			}
			c.rotate(t)
			if err := get(); !errors.Is(err, ErrUnavailable) {
				t.Errorf("keys that ended early gave %v, which nobody would wait out", err)
			}
			must(t, get())
			if _, secret := c.keys(); telemetry.Redact(secret) == secret {
				t.Error("the new secret would show in logs")
			}
		})
	}
}

func TestNoSourceOfKeysIsAskedUnlessItIsNamed(t *testing.T) {
	c := newCloud(t)
	t.Setenv("AWS_WEB_IDENTITY_TOKEN_FILE", c.file+".token")
	options := Options{Location: "s3://plans", Endpoint: c.url}
	if _, err := Open(options); !fault.IsInput(err) {
		t.Errorf("with no keys in the environment: %v", err)
	}
	setKeys(t, "old", "not a secret")
	_, err := open(t, options).Stat(t.Context(), "a")
	if wantText(t, err, "temporary keys have expired"); !errors.Is(err, ErrDenied) || c.asked() > 0 {
		t.Errorf("got %v, after %d requests for keys", err, c.asked())
	}
}

func TestABadFileOfKeysIsNamedAndNotQuoted(t *testing.T) {
	c := newCloud(t)
	for _, content := range []string{"", "[other]\n", "[default]\n", "[default]\naws_secret_access_key hunter22\n"} {
		must(t, os.WriteFile(c.file, []byte(content), 0o600))
		err := open(t, Options{Location: "s3://plans", Endpoint: c.url, Credentials: KeysFromFile}).Check(t.Context())
		if wantText(t, err, c.file); !errors.Is(err, ErrDenied) || strings.Contains(err.Error(), "hunter22") {
			t.Errorf("%q gave %v", content, err)
		}
	}
}

// issuer gives keys that last an hour, until it fails.
type issuer struct {
	credentials.Static
	failure error
}

func (i *issuer) RetrieveWithCredContext(*credentials.CredContext) (credentials.Value, error) {
	return credentials.Value{AccessKeyID: "id", SecretAccessKey: "x", Expiration: time.Now().Add(time.Hour)}, i.failure
}

func TestKeysAreRenewedEarlyAndKeptWhileThatFails(t *testing.T) {
	source := &issuer{}
	r := &renewing{Provider: source}
	first, err := r.RetrieveWithCredContext(nil)
	if must(t, err); r.IsExpired() || first.Expiration.Sub(r.due) < 29*time.Minute {
		t.Errorf("keys that end at %v are renewed at %v", first.Expiration, r.due)
	}
	source.failure = errors.New("away")
	if kept, err := r.RetrieveWithCredContext(nil); err != nil || kept != first || time.Until(r.due) > renewEvery {
		t.Errorf("got %v, and the next try is at %v", err, r.due)
	}
	r.last.Expiration = time.Now()
	_, err = r.RetrieveWithCredContext(nil)
	if sorted, _ := errors.AsType[keysError](err); !errors.Is(sorted.error, ErrUnavailable) {
		t.Errorf("with the old keys over: %v", err)
	}
}
