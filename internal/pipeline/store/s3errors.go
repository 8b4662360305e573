package store

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/minio/minio-go/v7"
)

func errorCode(err error) string {
	response, _ := errors.AsType[minio.ErrorResponse](err)
	return response.Code
}

// classify sorts a client error into the package's kinds. It keeps the cause as text only, so that a
// broken connection's io.ErrUnexpectedEOF is not taken for a truncated input file.
func (s *s3) classify(ctx context.Context, subject string, err error) error {
	if err == nil {
		return nil
	}
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	if keys, ok := errors.AsType[keysError](err); ok {
		return keys.error
	}
	server := s.client.EndpointURL().String()
	if response, ok := errors.AsType[minio.ErrorResponse](err); ok {
		return s.classifyResponse(server, subject, response)
	}
	if request, ok := errors.AsType[*url.Error](err); ok {
		err = request.Err
	}
	cause := err.Error()
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return fmt.Errorf("%w: %s: %s; name the server's certificate authority with --s3-ca", ErrDenied, server, cause)
	}
	if _, ok := errors.AsType[tls.RecordHeaderError](err); ok || errors.Is(err, http.ErrSchemeMismatch) {
		return fmt.Errorf("%w: %s does not speak TLS; start --s3-endpoint with http://", ErrDenied, server)
	}
	return fmt.Errorf("%w: %s: %s", ErrUnavailable, server, cause)
}

func (s *s3) classifyResponse(server, subject string, r minio.ErrorResponse) error {
	answer := fmt.Sprintf("%s answered %s (%.200q)", server, r.Code, strings.TrimSpace(r.Message))
	switch r.Code {
	case minio.NoSuchKey, minio.NoSuchBucket:
		return notFound(subject)
	case "RequestTimeout", "OperationAborted", "IncompleteBody", minio.NoSuchUpload:
		return fmt.Errorf("%w: %s", ErrUnavailable, answer)
	case "AuthorizationHeaderMalformed", "PermanentRedirect", "InvalidRegion":
		return fmt.Errorf("%w: %s; set AWS_REGION to the bucket's region", ErrDenied, answer)
	case "ExpiredToken", "TokenRefreshRequired", "InvalidToken", "InvalidTokenId":
		if !s.source.renews {
			return fmt.Errorf("%w: the temporary keys have expired or are void: %s; "+
				"start again with new ones, or have them renewed with --s3-credentials file, web-identity or instance-role", ErrDenied, answer)
		}
		s.source.keys.Expire()
		return fmt.Errorf("%w: the temporary keys have expired or are void, and new ones are awaited: %s; %s", ErrUnavailable, answer, s.source.cure)
	case "RequestTimeTooSkewed":
		return fmt.Errorf("%w: %s; set this machine's clock", ErrDenied, answer)
	}
	switch status := r.StatusCode; {
	case status == http.StatusUnauthorized, status == http.StatusForbidden:
		// The keys may have been replaced before their time.
		if s.source.renews {
			s.source.keys.Expire()
		}
		return fmt.Errorf("%w: %s: %s; %s, and what the keys may do", ErrDenied, subject, answer, s.source.cure)
	case status == http.StatusRequestTimeout, status == http.StatusTooManyRequests,
		status >= http.StatusInternalServerError && status != http.StatusNotImplemented:
		return fmt.Errorf("%w: %s", ErrUnavailable, answer)
	}
	return fmt.Errorf("%s: %s", subject, answer)
}
