package page

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"strings"
	"sync"
)

//go:embed web
var web embed.FS

// script is one module: each file may use what an earlier one declares.
var script = sync.OnceValue(func() string {
	return join("graph.js", "layout.js", "shapes.js", "health.js", "morph.js", "viewport.js", "diagram.js",
		"details.js", "search.js", "table.js", "explorer.js", "refresh.js", "main.js")
})

var styles = sync.OnceValue(func() string {
	return join("page.css", "status.css", "diagram.css", "health.css", "table.css")
})

func join(names ...string) string {
	var b strings.Builder
	for _, name := range names {
		text, err := web.ReadFile("web/" + name)
		if err != nil {
			panic(err) // The files are part of the program.
		}
		b.Write(text)
	}
	return b.String()
}

// ContentSecurityPolicy returns the header value to serve a page with. It allows
// the page's own script and styles, requests to the daemon, and nothing else.
func ContentSecurityPolicy() string { return daemonPolicy() + "; frame-ancestors 'none'" }

// daemonPolicy is the part of [ContentSecurityPolicy] that a meta tag can carry.
func daemonPolicy() string { return filePolicy() + "; connect-src 'self'" }

// filePolicy allows no request. The one image is an empty icon, which keeps the
// browser from asking for another.
var filePolicy = sync.OnceValue(func() string {
	return "default-src 'none'; script-src " + hashSource(script()) + "; style-src " + hashSource(styles()) +
		"; img-src data:; base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'"
})

func hashSource(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}
