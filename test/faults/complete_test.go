package faults

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

func TestEveryFolderHasATrial(t *testing.T) {
	o := &outcome{T: t}
	files, err := filepath.Glob("*_test.go")
	o.must(err)
	var tests strings.Builder
	for _, file := range files {
		text, err := os.ReadFile(file)
		o.must(err)
		tests.Write(text)
	}
	folders, err := os.ReadDir("testdata")
	o.must(err)
	for _, folder := range folders {
		if !strings.Contains(tests.String(), strconv.Quote(folder.Name())) {
			t.Errorf("no trial runs %s", folder.Name())
		}
	}
}
