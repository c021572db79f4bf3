// Package web serves the console: pages that hold no data, and the scripts,
// styles and translations that fill them from the API.
package web

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/json"
	"fmt"
	"html/template"
	"io/fs"
	"net/http"
	"path"
	"time"
)

//go:embed page.html static
var files embed.FS

var (
	shell     = template.Must(template.ParseFS(files, "page.html"))
	languages = []string{"en", "es", "ca", "it"}

	// Not left to the system's table, since browsers refuse a module of the wrong type.
	contentTypes = map[string]string{
		".css":  "text/css; charset=utf-8",
		".html": "text/html; charset=utf-8",
		".js":   "text/javascript; charset=utf-8",
		".json": "application/json",
		".svg":  "image/svg+xml",
	}
)

// Handler serves every page and everything below /static/. It needs no login,
// and leaves the security headers to its caller.
func Handler() http.Handler {
	resources, notFound := load(), render(missing)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		found, ok := resources[r.URL.Path]
		switch {
		case !ok:
			w.Header().Set("Content-Type", contentTypes[".html"])
			w.WriteHeader(http.StatusNotFound)
			_, _ = w.Write(notFound)
		case r.Method != http.MethodGet && r.Method != http.MethodHead:
			w.Header().Set("Allow", "GET, HEAD")
			http.Error(w, "pages can only be read; the API is below /api/v1", http.StatusMethodNotAllowed)
		default:
			found.ServeHTTP(w, r)
		}
	})
}

// A resource is revalidated at each use, so an upgrade never meets a stale script.
type resource struct {
	body        []byte
	contentType string
	etag        string
}

func newResource(extension string, body []byte) resource {
	sum := sha256.Sum256(body)
	return resource{body, contentTypes[extension], fmt.Sprintf(`"%x"`, sum[:12])}
}

func (res resource) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", res.contentType)
	w.Header().Set("Cache-Control", "no-cache")
	w.Header().Set("ETag", res.etag)
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(res.body))
}

// load maps each path to what is served there.
func load() map[string]resource {
	resources := map[string]resource{}
	check(fs.WalkDir(files, "static", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		body, err := files.ReadFile(name)
		resources["/"+name] = newResource(path.Ext(name), body)
		return err
	}))
	for _, language := range languages {
		body, err := json.Marshal(translations(language))
		check(err)
		resources["/static/locales/"+language+".json"] = newResource(".json", body)
	}
	for _, p := range pages {
		resources[p.Path] = newResource(".html", render(p))
	}
	return resources
}

func render(p page) []byte {
	var html bytes.Buffer
	check(shell.Execute(&html, struct {
		Page page
		Menu []section
	}{p, menu()}))
	return html.Bytes()
}

// translations merges a language's files, so that each service can bring its own.
func translations(language string) map[string]string {
	names, err := fs.Glob(files, "static/locales/"+language+"/*.json")
	check(err)
	merged := map[string]string{}
	for _, name := range names {
		text, err := files.ReadFile(name)
		check(err)
		check(json.Unmarshal(text, &merged))
	}
	return merged
}

// check panics, since the files are embedded: only a broken build can fail.
func check(err error) {
	if err != nil {
		panic(fmt.Errorf("web: %w", err))
	}
}
