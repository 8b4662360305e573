package config

import (
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"
)

func TestFolderKeepsSafeNames(t *testing.T) {
	for _, name := range []string{"porto", "São Paulo", "東京", "القاهرة", "=1+1", "st. john's", "100%", "console"} {
		if got := Folder(name); got != name {
			t.Errorf("Folder(%q) = %q", name, got)
		}
	}
}

func TestFolderChangesUnsafeNames(t *testing.T) {
	seen := map[string]string{}
	for _, name := range []string{"a/b", `a\b`, "a:b", "..", ".", "", "CON", "nul.txt", "com1", "Index.html", "summary.csv", "end.", ".hidden", strings.Repeat("東", 100)} {
		got := Folder(name)
		if other, taken := seen[got]; got == name || taken {
			t.Errorf("Folder(%q) = %q, as for %q", name, got, other)
		}
		seen[got] = name
	}
}

func TestFolderIsAlwaysOneLocalName(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		folder := Folder(rapid.String().Draw(t, "name"))
		if !filepath.IsLocal(folder) || strings.ContainsAny(folder, `/\`) || folder[0] == '.' || len(folder) > 255 || !utf8.ValidString(folder) {
			t.Fatalf("unsafe folder %q", folder)
		}
	})
}
