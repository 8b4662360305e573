package report

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"html/template"
	"io/fs"
	"net/url"
	"strings"
	"sync"

	"rsuplan/internal/output/sheet"
)

//go:embed web
var web embed.FS

// layout is a kind of page: its template, and the style and script that it carries inline.
type layout struct {
	template *template.Template
	frame    frame
}

// frame is what every page has around its content.
type frame struct {
	Title  string
	Policy string
	Style  template.CSS
	Script template.JS
}

// Layouts are built on first use, since most commands need one or none.
var (
	planLayout   = lazyLayout("plan.html", "web/script/*.js", "web/style/page.css", "web/style/charts.css", "web/style/plan.css", "web/style/map.css", "web/style/traffic.css", "web/style/council.css")
	regionLayout = lazyLayout("region.html", "", "web/style/page.css", "web/style/charts.css")
	sweepLayout  = lazyLayout("sweep.html", "", "web/style/page.css", "web/style/charts.css")
)

func lazyLayout(page, scripts string, styles ...string) func() (layout, error) {
	return sync.OnceValues(func() (layout, error) {
		style, err := joinFiles(styles...)
		if err != nil {
			return layout{}, err
		}
		// Only this very style and script may run, and they may fetch nothing.
		f := frame{Style: template.CSS(style), Policy: "default-src 'none'; base-uri 'none'; form-action 'none'; img-src data:; style-src " + digest(style)}
		if scripts != "" {
			script, err := joinFiles(scripts)
			if err != nil {
				return layout{}, err
			}
			script += "start();\n"
			f.Script, f.Policy = template.JS(script), f.Policy+"; script-src "+digest(script)
		}
		t, err := template.New(page).Funcs(template.FuncMap{
			"percent": Percent, "money": Money, "count": count, "plural": plural, "number": sheet.Number,
		}).ParseFS(web, "web/parts.html", "web/traffic.html", "web/council.html", "web/trips.html", "web/"+page)
		return layout{t, f}, err
	})
}

func joinFiles(patterns ...string) (string, error) {
	var all strings.Builder
	for _, pattern := range patterns {
		names, err := fs.Glob(web, pattern)
		if err != nil {
			return "", err
		}
		for _, name := range names {
			text, err := web.ReadFile(name)
			if err != nil {
				return "", err
			}
			all.Write(text)
		}
	}
	// A browser hashes the text with plain line ends, whatever the checkout had.
	return strings.ReplaceAll(all.String(), "\r\n", "\n"), nil
}

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

// document is what a page's template is given.
type document[P planPage | regionPage | sweepPage] struct {
	Frame frame
	Page  P
}

func renderPage[P planPage | regionPage | sweepPage](load func() (layout, error), title string, page P) ([]byte, error) {
	l, err := load()
	if err != nil {
		return nil, err
	}
	l.frame.Title = title
	var out bytes.Buffer
	err = l.template.Execute(&out, document[P]{l.frame, page})
	return out.Bytes(), err
}

// reportLink is the relative address of the report in dir.
func reportLink(dir string) string {
	return (&url.URL{Path: dir + "/" + ReportFile}).String()
}
