package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io"
	"io/fs"
	"testing"
	"testing/fstest"
)

func sampleMembers(t *testing.T) []member {
	t.Helper()
	manual, err := readManual(fstest.MapFS{
		"README.md": {Data: []byte("read me")}, "docs/guide.md": {Data: []byte("guide")}, "go.mod": {},
	})
	if err != nil || len(manual) != 2 {
		t.Fatalf("the manual is %v, %v", manual, err)
	}
	return append([]member{{"rsuplan", []byte("program"), 0o755}}, manual...)
}

func TestZipHoldsEveryMemberInOneFolder(t *testing.T) {
	members := sampleMembers(t)
	packed, err := packZip("top", members)
	if err != nil {
		t.Fatal(err)
	}
	archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil {
		t.Fatal(err)
	}
	for _, m := range members {
		if data, err := fs.ReadFile(archive, "top/"+m.name); err != nil || !bytes.Equal(data, m.data) {
			t.Errorf("%s holds %q, %v", m.name, data, err)
		}
	}
}

func TestTarKeepsTheProgramRunnable(t *testing.T) {
	members := sampleMembers(t)
	packed, err := packTar("top", members)
	if err != nil {
		t.Fatal(err)
	}
	unpacked, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		t.Fatal(err)
	}
	archive := tar.NewReader(unpacked)
	for _, m := range members {
		header, err := archive.Next()
		if err != nil {
			t.Fatal(err)
		}
		data, err := io.ReadAll(archive)
		if err != nil || header.Name != "top/"+m.name || header.FileInfo().Mode() != m.mode || !bytes.Equal(data, m.data) {
			t.Errorf("%s came back as %+v, %q, %v", m.name, header, data, err)
		}
	}
}
