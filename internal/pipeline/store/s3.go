package store

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"net/http"
	"path"
	"strings"
	"sync/atomic"
	"time"

	"github.com/minio/minio-go/v7"
)

// maxCopyBytes is the most that S3 copies in one request.
const maxCopyBytes = 5 << 30

type s3 struct {
	client *minio.Client
	source keySource
	bucket string
	// prefix is empty or ends with a slash.
	prefix     string
	bucketSeen atomic.Bool
}

func (s *s3) String() string { return "s3://" + path.Join(s.bucket, s.prefix) }

func (s *s3) Put(ctx context.Context, key string, data []byte, d Durability) error {
	return s.PutFrom(ctx, key, bytes.NewReader(data), int64(len(data)), d)
}

func (s *s3) PutFrom(ctx context.Context, key string, src io.ReaderAt, size int64, _ Durability) error {
	if err := checkKey(key); err != nil {
		return err
	}
	ctx, reader, done := newSource(ctx, src, size)
	defer done()
	// A server may hang up on an upload to a missing bucket without saying why, so ask first.
	if !s.bucketSeen.Load() {
		if err := s.Check(ctx); err != nil {
			return err
		}
	}
	return s.upload(ctx, key, reader, size)
}

func (s *s3) Create(ctx context.Context, key string, data []byte) error {
	if err := checkKey(key); err != nil {
		return err
	}
	// The condition would not go with the request that completes a multipart upload.
	options := minio.PutObjectOptions{ContentType: contentType(key), SendContentMd5: true, DisableContentSha256: true, DisableMultipart: true}
	options.SetMatchETagExcept("*")
	_, err := s.client.PutObject(ctx, s.bucket, s.prefix+key, bytes.NewReader(data), int64(len(data)), options)
	if errorCode(err) == minio.PreconditionFailed {
		return fmt.Errorf("%s: %w", key, ErrExists)
	}
	return s.classify(ctx, key, err)
}

// upload needs the size, which spares the client 500 MiB of part buffers. It signs an MD5 of the body
// in place of streaming signatures, which not every server understands.
func (s *s3) upload(ctx context.Context, key string, body io.Reader, size int64) error {
	_, err := s.client.PutObject(ctx, s.bucket, s.prefix+key, body, size,
		minio.PutObjectOptions{ContentType: contentType(key), SendContentMd5: true, DisableContentSha256: true})
	if err != nil {
		s.bucketSeen.Store(false)
	}
	if errorCode(err) == minio.NoSuchBucket {
		return fmt.Errorf("%w: bucket %s has gone, and will be made again", ErrUnavailable, s.bucket)
	}
	return s.classify(ctx, key, err)
}

// get asks at once, where the client's own GetObject would wait for the first read.
func (s *s3) get(ctx context.Context, key string) (io.ReadCloser, int64, error) {
	if err := checkKey(key); err != nil {
		return nil, 0, err
	}
	body, info, _, err := minio.Core{Client: s.client}.GetObject(ctx, s.bucket, s.prefix+key, minio.GetObjectOptions{})
	if err != nil {
		return nil, 0, s.classify(ctx, key, err)
	}
	return download{body, func(err error) error { return s.classify(ctx, key, err) }}, info.Size, nil
}

func (s *s3) Get(ctx context.Context, key string) ([]byte, error) {
	body, size, err := s.get(ctx, key)
	if err != nil {
		return nil, err
	}
	defer body.Close()
	data := bytes.NewBuffer(make([]byte, 0, max(size, 0)+bytes.MinRead))
	if _, err := data.ReadFrom(body); err != nil {
		return nil, err
	}
	return data.Bytes(), nil
}

func (s *s3) Open(ctx context.Context, key string) (io.ReadCloser, error) {
	body, _, err := s.get(ctx, key)
	return body, err
}

// download reports a connection that breaks in mid-object as an outage, not as a short file.
type download struct {
	io.ReadCloser
	classify func(error) error
}

func (d download) Read(p []byte) (int, error) {
	n, err := d.ReadCloser.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = d.classify(err)
	}
	return n, err
}

func (s *s3) Stat(ctx context.Context, key string) (Info, error) {
	if err := checkKey(key); err != nil {
		return Info{}, err
	}
	info, err := s.client.StatObject(ctx, s.bucket, s.prefix+key, minio.StatObjectOptions{})
	if response, _ := errors.AsType[minio.ErrorResponse](err); response.StatusCode == http.StatusBadRequest || response.StatusCode == http.StatusForbidden {
		// The answer to a HEAD request has no body to say why it was refused, so the object is asked for.
		var body io.ReadCloser
		if body, info, _, err = (minio.Core{Client: s.client}).GetObject(ctx, s.bucket, s.prefix+key, minio.GetObjectOptions{}); err == nil {
			body.Close()
		}
	}
	if err != nil {
		return Info{}, s.classify(ctx, key, err)
	}
	return Info{Key: key, Size: info.Size, Modified: info.LastModified}, nil
}

func (s *s3) List(ctx context.Context, prefix string) iter.Seq2[Info, error] {
	return func(yield func(Info, error) bool) {
		if err := checkPrefix(prefix); err != nil {
			yield(Info{}, err)
			return
		}
		for object := range s.client.ListObjectsIter(ctx, s.bucket, minio.ListObjectsOptions{Prefix: s.prefix + prefix, Recursive: true}) {
			if errorCode(object.Err) == minio.NoSuchBucket {
				return
			} else if object.Err != nil {
				yield(Info{}, s.classify(ctx, prefix, object.Err))
				return
			}
			key := strings.TrimPrefix(object.Key, s.prefix)
			if validKey(key) && !yield(Info{key, object.Size, object.LastModified}, nil) {
				return
			}
		}
		// A cancelled listing can end as if it were complete.
		if err := ctx.Err(); err != nil {
			yield(Info{}, err)
		}
	}
}

func (s *s3) Delete(ctx context.Context, key string) error {
	if err := checkKey(key); err != nil {
		return err
	}
	err := s.classify(ctx, key, s.client.RemoveObject(ctx, s.bucket, s.prefix+key, minio.RemoveObjectOptions{}))
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	return err
}

// Touch copies the object onto itself, which S3 allows only with new metadata. Where that is too large
// a copy, or the server keeps the old time, as gateways to a file system do, it uploads it anew.
func (s *s3) Touch(ctx context.Context, key string) error {
	before, err := s.Stat(ctx, key)
	if err != nil {
		return err
	}
	if before.Size <= maxCopyBytes {
		_, err := s.client.CopyObject(ctx, minio.CopyDestOptions{
			Bucket: s.bucket, Object: s.prefix + key, ContentType: contentType(key),
			ReplaceMetadata: true, UserMetadata: map[string]string{"Touched": time.Now().UTC().Format(time.RFC3339)},
		}, minio.CopySrcOptions{Bucket: s.bucket, Object: s.prefix + key})
		if err != nil {
			return s.classify(ctx, key, err)
		}
		if after, err := s.Stat(ctx, key); err != nil || after.Modified.After(before.Modified) {
			return err
		}
	}
	body, size, err := s.get(ctx, key)
	if err != nil {
		return err
	}
	defer body.Close()
	return s.upload(ctx, key, body, size)
}

func (s *s3) Tidy(ctx context.Context, before time.Time) error {
	core := minio.Core{Client: s.client}
	for page := (minio.ListMultipartUploadsResult{IsTruncated: true}); page.IsTruncated; {
		var err error
		page, err = core.ListMultipartUploads(ctx, s.bucket, s.prefix, page.NextKeyMarker, page.NextUploadIDMarker, "", 1000)
		if code := errorCode(err); code == minio.NoSuchBucket || code == minio.NoSuchUpload {
			return nil
		} else if err != nil {
			return s.classify(ctx, "unfinished uploads", err)
		}
		for _, upload := range page.Uploads {
			if !upload.Initiated.Before(before) {
				continue
			}
			if err := core.AbortMultipartUpload(ctx, s.bucket, upload.Key, upload.UploadID); err != nil && errorCode(err) != minio.NoSuchUpload {
				return s.classify(ctx, upload.Key, err)
			}
		}
	}
	return nil
}

// Check lists, because the answer to a HEAD request has no body to say why it was refused.
func (s *s3) Check(ctx context.Context) error {
	var err error
	for object := range s.client.ListObjectsIter(ctx, s.bucket, minio.ListObjectsOptions{Prefix: s.prefix + "check/", MaxKeys: 1}) {
		if errorCode(object.Err) == minio.NoSuchBucket {
			err = s.makeBucket(ctx)
		} else {
			err = s.classify(ctx, "bucket "+s.bucket, object.Err)
		}
		break
	}
	err = cmp.Or(err, ctx.Err())
	s.bucketSeen.Store(err == nil)
	return err
}

func (s *s3) makeBucket(ctx context.Context) error {
	err := s.client.MakeBucket(ctx, s.bucket, minio.MakeBucketOptions{})
	if code := errorCode(err); code == minio.BucketAlreadyOwnedByYou || code == minio.BucketAlreadyExists {
		return nil // Another worker came first.
	}
	return s.classify(ctx, "making bucket "+s.bucket, err)
}

// contentType lets a storage console show plans and reports. The system's table would differ by machine.
func contentType(key string) string {
	switch path.Ext(key) {
	case ".json":
		return "application/json"
	case ".geojson":
		return "application/geo+json"
	case ".html":
		return "text/html; charset=utf-8"
	case ".csv":
		return "text/csv; charset=utf-8"
	}
	return "application/octet-stream"
}
