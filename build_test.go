package rsuplan

import (
	"io/fs"
	"maps"
	"os/exec"
	"path"
	"strings"
	"testing"
	"testing/fstest"
)

func TestBuildIDFollowsTheCodeAlone(t *testing.T) {
	base := fstest.MapFS{"go.mod": {Data: []byte("module m")}, "ingest/read.go": {Data: []byte("package ingest")}}
	for name, changes := range map[string]bool{
		"go.mod": true, "ingest/read.go": true, "ingest/new.go": true, "internal/kernel_arm64.s": true,
		"ingest/read_test.go": false, "ingest/testdata/counts.csv": false, "ingest/read.go~": false, "ingest/cpu.prof": false,
	} {
		edited := maps.Clone(base)
		edited[name] = &fstest.MapFile{Data: []byte("edited")}
		if got := digest(edited) != digest(base); got != changes {
			t.Errorf("editing %s changes the id: %t, want %t", name, got, changes)
		}
	}
}

func TestBuildIDCoversEveryFileOfTheProgram(t *testing.T) {
	// The root package's own embedded files are the ones being checked.
	const format = `{{if and .Module .Module.Main}}{{$p := .ImportPath}}{{range .GoFiles}}{{$p}}/{{.}} {{end}}` +
		`{{range .SFiles}}{{$p}}/{{.}} {{end}}{{if ne $p "rsuplan"}}{{range .EmbedFiles}}{{$p}}/{{.}} {{end}}{{end}}{{end}}`
	listed, err := exec.Command("go", "list", "-deps", "-f", format, "./cmd/rsuplan").Output()
	if err != nil || !strings.Contains(string(listed), "rsuplan/model/") {
		t.Fatalf("go list gave %q, %v", listed, err)
	}
	for name := range strings.FieldsSeq(string(listed)) {
		name = strings.TrimPrefix(name, "rsuplan/")
		if _, err := fs.Stat(sources, name); err != nil || !isSource(name) {
			t.Errorf("%s is no part of the id; list its folder, or %s, in build.go", name, path.Ext(name))
		}
	}
}

func BenchmarkBuildID(b *testing.B) {
	for b.Loop() {
		BuildID()
	}
}
