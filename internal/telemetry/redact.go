package telemetry

import (
	"cmp"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
)

const (
	redacted = "[redacted]"
	// minSecret is the length under which hiding a secret would garble ordinary words and numbers.
	minSecret = 6
)

var secrets struct {
	sync.RWMutex
	// values is longest first, so that a secret that holds another goes whole.
	values []string
}

// userInfo runs to the last @ of an address, because passwords are often pasted in unescaped.
var userInfo = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(://)[^\s,"]*@`) })

var learnEnvironment = sync.OnceFunc(func() {
	for _, name := range []string{"AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN", "MINIO_ROOT_PASSWORD", "MINIO_SECRET_KEY"} {
		Secret(os.Getenv(name))
	}
	for _, name := range []string{"OTEL_EXPORTER_OTLP_HEADERS", "OTEL_EXPORTER_OTLP_TRACES_HEADERS"} {
		for header := range strings.SplitSeq(os.Getenv(name), ",") {
			_, value, _ := strings.Cut(header, "=")
			Secret(strings.TrimSpace(value))
		}
	}
})

// Secret has [Redact] hide a token or password from now on. Those in the S3 and OTLP variables are
// known already. Given URLs, it takes the password or token in each.
func Secret(value string) {
	if !strings.Contains(value, "://") {
		remember(value)
		return
	}
	for _, match := range userInfo().FindAllString(value, -1) {
		secret := strings.TrimSuffix(strings.TrimPrefix(match, "://"), "@")
		if _, password, ok := strings.Cut(secret, ":"); ok {
			secret = password
		}
		remember(secret)
	}
}

func remember(secret string) {
	unescaped, _ := url.PathUnescape(secret)
	secrets.Lock()
	defer secrets.Unlock()
	for _, value := range []string{secret, unescaped} {
		if len(value) >= minSecret && !slices.Contains(secrets.values, value) {
			secrets.values = append(secrets.values, value)
		}
	}
	slices.SortFunc(secrets.values, func(a, b string) int { return cmp.Compare(len(b), len(a)) })
}

// Redact returns text without the known secrets, and without the user and password of any URL. Logs
// and failed spans pass through it; so should any error that is stored or printed.
func Redact(text string) string {
	learnEnvironment()
	secrets.RLock()
	for _, secret := range secrets.values {
		text = strings.ReplaceAll(text, secret, redacted)
	}
	secrets.RUnlock()
	if strings.Contains(text, "@") {
		text = userInfo().ReplaceAllString(text, "${1}"+redacted+"@")
	}
	return text
}
