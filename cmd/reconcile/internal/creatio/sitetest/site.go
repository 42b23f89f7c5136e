// Package sitetest is a stand-in for a Creatio site, on loopback. It is written
// from what the vendor's clients send and expect, and is strict about that. It is
// no evidence of what a real site does.
package sitetest

import (
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"path"
	"slices"
	"sync"
	"testing"
	"time"
)

// The only account, as a user or as an OAuth client, and where a client gets its token.
const (
	Account   = "Supervisor"
	Secret    = `open "sesame" & co`
	TokenPath = "/connect/token"
)

// Options choose the kind of site.
type Options struct {
	Framework, TLS bool
	// Folder is the path of the site on its host, such as "/crm".
	Folder string
	// RowLimit cuts each query's rows short, without a word.
	RowLimit int
	// IgnoresOffsets is a site without the feature UseOffsetFetchPaging.
	IgnoresOffsets, IgnoresFilters bool
	// Recycles takes the site down after each install or deletion, once it has answered.
	Recycles bool
	// HangsWhenDown leaves requests unanswered during a restart, in place of a 503.
	HangsWhenDown bool
	GoodBuild     BuildEnd
	// NoHistory and NoVerdict take away CompilationHistory and GetLastCompilationResult.
	NoHistory, NoVerdict bool
	// CSRFCookie is BPMCSRF unless it is set.
	CSRFCookie string
}

// A Site is a running stand-in.
type Site struct {
	*httptest.Server
	options Options

	mu       sync.Mutex
	packages []*Package
	uploads  map[string][]byte
	tickets  map[string]bool
	faults   map[string][]Fault
	log      string
	events   []string
	zone     *time.Location
	// history and lastErrors are what builds have left.
	history    []row
	lastErrors []compilerError
	// A restart is counted in health checks: for so many the old process still
	// answers, and then for so many the site is down.
	lingering, down int
}

// Start runs a site until the test ends.
func Start(t testing.TB, o Options) *Site {
	s := New(o)
	t.Cleanup(s.Close)
	return s
}

// New runs a site until it is closed.
func New(o Options) *Site {
	s := &Site{options: o, uploads: map[string][]byte{}, tickets: map[string]bool{}, faults: map[string][]Fault{}}
	s.Server = httptest.NewUnstartedServer(s)
	s.Config.ErrorLog = log.New(io.Discard, "", 0) // clients are meant to refuse its certificate
	if o.TLS {
		s.StartTLS()
	} else {
		s.Start()
	}
	return s
}

// A Fault answers a request in the site's place. If it calls serve, the site
// does its part, and its own reply goes to the writer that serve is given.
type Fault func(w http.ResponseWriter, r *http.Request, serve func(http.ResponseWriter))

// Next has faults answer the next requests for a method, such as
// "InstallPackage", one each. A nil one lets its request through.
func (s *Site) Next(method string, faults ...Fault) {
	s.locked(func() { s.faults[method] = append(s.faults[method], faults...) })
}

func (s *Site) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var fault Fault
	s.locked(func() {
		method := path.Base(r.URL.Path)
		if queue := s.faults[method]; len(queue) > 0 {
			fault, s.faults[method] = queue[0], queue[1:]
		}
	})
	serve := func(w http.ResponseWriter) {
		var unanswered Fault
		s.locked(func() { unanswered = s.route(w, r) })
		if unanswered != nil {
			unanswered(w, r, nil)
		}
	}
	if fault == nil {
		serve(w)
	} else {
		fault(w, r, serve)
	}
}

func (s *Site) locked(do func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	do()
}

// Events returns what the site has done since it was last asked.
func (s *Site) Events() (events []string) {
	s.locked(func() { events, s.events = s.events, nil })
	return events
}

// Log adds a line to the installation log.
func (s *Site) Log(line string) { s.locked(func() { s.log += line + "\r\n" }) }

// ExpireLogins ends every login and token.
func (s *Site) ExpireLogins() { s.locked(func() { clear(s.tickets) }) }

// Names returns those of the site's packages, sorted.
func (s *Site) Names() (names []string) {
	s.locked(func() {
		for _, p := range s.packages {
			names = append(names, p.Name)
		}
	})
	slices.Sort(names)
	return names
}

// Add puts a package on the site, as somebody else might.
func (s *Site) Add(p Package) { s.locked(func() { s.put(&p) }) }

// Visit calls a function, which may edit it, on the package of that name.
func (s *Site) Visit(name string, visit func(*Package)) {
	s.locked(func() { visit(s.packages[s.index(name)]) })
}
