package store

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/minio/minio-go/v7/pkg/credentials"

	"rsuplan/internal/fault"
	"rsuplan/internal/telemetry"
)

// Where the keys of an S3 store come from. Only the one that is named is tried: a chain would end up
// anonymous without saying so, and would call a cloud's metadata address unasked.
const (
	KeysFromEnvironment  = "environment"
	KeysFromFile         = "file"
	KeysFromWebIdentity  = "web-identity"
	KeysFromInstanceRole = "instance-role"
)

const (
	// renewEvery is how often keys with no known end are read again, and a failed renewal is tried again.
	renewEvery   = 30 * time.Second
	renewTimeout = 10 * time.Second
)

// keySource is where keys come from, and what to check when the server refuses them.
type keySource struct {
	keys   *credentials.Credentials
	cure   string
	renews bool
}

func newKeySource(name, region string, transport http.RoundTripper) (keySource, error) {
	var r *renewing
	switch cmp.Or(name, KeysFromEnvironment) {
	case KeysFromEnvironment:
		return keysFromEnvironment()
	case KeysFromFile:
		home, _ := os.UserHomeDir() // With no home, the file is reported as missing.
		file := cmp.Or(os.Getenv("AWS_SHARED_CREDENTIALS_FILE"), filepath.Join(home, ".aws", "credentials"))
		profile := cmp.Or(os.Getenv("AWS_PROFILE"), "default")
		r = &renewing{
			Provider: &credentials.FileAWSCredentials{Filename: file, Profile: profile},
			cure:     fmt.Sprintf("check the profile %q (AWS_PROFILE) in %s (AWS_SHARED_CREDENTIALS_FILE)", profile, file),
		}
	case KeysFromWebIdentity:
		file := os.Getenv("AWS_WEB_IDENTITY_TOKEN_FILE")
		if file == "" {
			return keySource{}, fault.New("--s3-credentials", "web-identity needs a token", "set AWS_WEB_IDENTITY_TOKEN_FILE and AWS_ROLE_ARN")
		}
		identity := &credentials.STSWebIdentity{
			Client:      &http.Client{Transport: transport, Timeout: renewTimeout},
			STSEndpoint: cmp.Or(os.Getenv("AWS_ENDPOINT_URL_STS"), "https://sts."+region+".amazonaws.com"), RoleARN: os.Getenv("AWS_ROLE_ARN"),
			GetWebIDTokenExpiry: func() (*credentials.WebIdentityToken, error) {
				text, err := os.ReadFile(file)
				token := strings.TrimSpace(string(text))
				telemetry.Secret(token)
				return &credentials.WebIdentityToken{Token: token}, err
			},
		}
		r = &renewing{Provider: identity, cure: "check AWS_WEB_IDENTITY_TOKEN_FILE, AWS_ROLE_ARN and AWS_ENDPOINT_URL_STS"}
	case KeysFromInstanceRole:
		if strings.EqualFold(os.Getenv("AWS_EC2_METADATA_DISABLED"), "true") {
			return keySource{}, fault.New("--s3-credentials", "instance-role is forbidden by AWS_EC2_METADATA_DISABLED", "unset it, or choose other keys")
		}
		// The metadata service is never reached through a proxy.
		client := &http.Client{Transport: &http.Transport{}, Timeout: renewTimeout}
		r = &renewing{
			Provider: &credentials.IAM{Client: client, Endpoint: os.Getenv("AWS_EC2_METADATA_SERVICE_ENDPOINT")},
			cure:     "check that this machine or container has a role",
		}
	default:
		return keySource{}, fault.New("--s3-credentials", fmt.Sprintf("%q is no source of keys", name), "choose environment, file, web-identity or instance-role")
	}
	return keySource{keys: credentials.New(r), cure: r.cure, renews: true}, nil
}

func keysFromEnvironment() (keySource, error) {
	for _, names := range [][3]string{
		{"AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN"},
		{"MINIO_ROOT_USER", "MINIO_ROOT_PASSWORD"},
		{"MINIO_ACCESS_KEY", "MINIO_SECRET_KEY"},
	} {
		if id, secret := os.Getenv(names[0]), os.Getenv(names[1]); id != "" && secret != "" {
			return keySource{keys: credentials.NewStaticV4(id, secret, os.Getenv(names[2])), cure: "check " + names[0] + " and " + names[1]}, nil
		}
	}
	return keySource{}, fault.New("--store", "an s3:// store needs keys",
		"set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or MINIO_ROOT_USER and MINIO_ROOT_PASSWORD, or choose a source with --s3-credentials")
}

// renewing fetches keys again when half of their life is left. While that fails, it goes on with the
// old ones for as long as they last. [credentials.Credentials] calls it under a lock.
type renewing struct {
	credentials.Provider
	cure string
	last credentials.Value
	due  time.Time
}

func (r *renewing) IsExpired() bool { return !time.Now().Before(r.due) }

func (r *renewing) RetrieveWithCredContext(cc *credentials.CredContext) (credentials.Value, error) {
	value, err := r.Provider.RetrieveWithCredContext(cc)
	if err == nil && (value.AccessKeyID == "" || value.SecretAccessKey == "") {
		err = errors.New("there are none")
	}
	now := time.Now()
	switch {
	case err != nil && r.last.Expiration.After(now):
		r.due = now.Add(min(renewEvery, r.last.Expiration.Sub(now)/2))
		return r.last, nil
	case err != nil:
		return value, r.explain(err)
	case value.Expiration.IsZero():
		r.due = now.Add(renewEvery)
	default:
		r.due = now.Add(value.Expiration.Sub(now) / 2)
	}
	telemetry.Secret(value.SecretAccessKey)
	telemetry.Secret(value.SessionToken)
	r.last = value
	return value, nil
}

// keysError is a failure to get keys, already sorted into this package's kinds.
type keysError struct{ error }

// explain takes a failure for an outage if the source has worked before, or could not be reached.
func (r *renewing) explain(err error) error {
	kind := ErrDenied
	if _, unreached := errors.AsType[*net.OpError](err); unreached || os.IsTimeout(err) || r.last.AccessKeyID != "" {
		kind = ErrUnavailable
	}
	// A parser's complaint may quote a line of the file, and so a key that is not yet known as a secret.
	cause, _, _ := strings.Cut(err.Error(), "key-value delimiter not found")
	return keysError{fmt.Errorf("%w: cannot get S3 keys: %s; %s", kind, cmp.Or(telemetry.Redact(cause), "a line has no equals sign"), r.cure)}
}
