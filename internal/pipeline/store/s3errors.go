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
	server := s.client.EndpointURL().String()
	if response, ok := errors.AsType[minio.ErrorResponse](err); ok {
		return classifyResponse(server, subject, response)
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

func classifyResponse(server, subject string, r minio.ErrorResponse) error {
	answer := fmt.Sprintf("%s answered %s (%.200q)", server, r.Code, strings.TrimSpace(r.Message))
	switch r.Code {
	case minio.NoSuchKey, minio.NoSuchBucket:
		return notFound(subject)
	case "RequestTimeout", "OperationAborted", "IncompleteBody", minio.NoSuchUpload:
		return fmt.Errorf("%w: %s", ErrUnavailable, answer)
	case "AuthorizationHeaderMalformed", "PermanentRedirect", "InvalidRegion":
		return fmt.Errorf("%w: %s; set AWS_REGION to the bucket's region", ErrDenied, answer)
	case "RequestTimeTooSkewed":
		return fmt.Errorf("%w: %s; set this machine's clock", ErrDenied, answer)
	}
	switch status := r.StatusCode; {
	case status == http.StatusUnauthorized, status == http.StatusForbidden, r.Code == "ExpiredToken":
		return fmt.Errorf("%w: %s: %s; check AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, and what they may do", ErrDenied, subject, answer)
	case status == http.StatusRequestTimeout, status == http.StatusTooManyRequests,
		status >= http.StatusInternalServerError && status != http.StatusNotImplemented:
		return fmt.Errorf("%w: %s", ErrUnavailable, answer)
	}
	return fmt.Errorf("%s: %s", subject, answer)
}
