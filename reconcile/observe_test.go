package reconcile_test

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/reconcile"
)

// A shelf is a platform that keeps the file of each package. A scenario's "platform" lines
// act on it:
//
//	platform MODE…              sets how it behaves from now on, as the modes below say
//	platform edit KEY [SPEC]    changes a package, or makes one, as "put" would write it
//	platform delete KEY…
//	platform meanwhile LINE     does a platform line during the next step or finish
//	platform got KEY…           requires the steps that were sent since the last such line
//	platform exported KEY…      likewise, the exports
//	platform overwrote KEY…     likewise, the steps whose call says that they overwrite
type shelf struct {
	files                       map[string]string
	modes                       []string
	meanwhile                   string
	sent, exported, overwritten []string
}

// The modes of a shelf.
const (
	refuses      = "refuses"       // each step fails, and changes nothing
	losesAnswers = "loses-answers" // each step is taken, and fails
	timesOut     = "times-out"     // each step and finish fails, and may still be running
	ignores      = "ignores"       // each step succeeds, and changes nothing
	cannotFinish = "cannot-finish"
	isBlank      = "blank"         // the list is empty
	versionsOnly = "versions-only" // the list has no fingerprints
	cannotExport = "cannot-export"
	cannotList   = "cannot-list"
)

func (s *scenario) platform(line string) {
	p, ok := s.engine.Loader.(*shelf)
	if !ok {
		p = &shelf{files: map[string]string{}}
		s.engine.Loader = p
	}
	verb, rest, _ := strings.Cut(line, " ")
	log := map[string]*[]string{"got": &p.sent, "exported": &p.exported, "overwrote": &p.overwritten}[verb]
	if log == nil {
		if err := p.do(line); err != nil {
			s.Fatal(err)
		}
		return
	}
	if got := strings.Join(slices.Compact(*log), " "); got != rest { // The dry run exports too.
		s.Errorf("the platform %s %q, want %q", verb, got, rest)
	}
	*log = nil
}

func (p *shelf) do(line string) error {
	switch verb, rest, _ := strings.Cut(line, " "); verb {
	case "edit":
		key, spec, _ := strings.Cut(rest, " ")
		p.files[key] = packageJSON(key, spec)
	case "delete":
		for key := range strings.FieldsSeq(rest) {
			delete(p.files, key)
		}
	case "meanwhile":
		p.meanwhile = rest
	default:
		p.modes = strings.Fields(line)
	}
	for _, mode := range p.modes {
		if !slices.Contains([]string{"works", refuses, losesAnswers, timesOut, ignores, cannotFinish, isBlank, versionsOnly, cannotExport, cannotList}, mode) {
			return fmt.Errorf("unknown mode %q", mode)
		}
	}
	return nil
}

func (p *shelf) is(mode string) bool { return slices.Contains(p.modes, mode) }

// begin is the start of a step or of the finish.
func (p *shelf) begin() error {
	if line := p.meanwhile; line != "" {
		p.meanwhile = ""
		if err := p.do(line); err != nil {
			return err
		}
	}
	if p.is(timesOut) {
		return fmt.Errorf("no answer: %w", reconcile.ErrMayStillRun)
	}
	return nil
}

func (p *shelf) Load(_ context.Context, call *reconcile.Call) error {
	if p.sent = append(p.sent, call.Package); call.Overwrites {
		p.overwritten = append(p.overwritten, call.Package)
	}
	data, err := os.ReadFile(call.File)
	switch err = errors.Join(err, p.begin()); {
	case err != nil, p.is(ignores):
		return err
	case p.is(refuses):
		return errors.New("refused")
	case call.Action == reconcile.Remove:
		delete(p.files, call.Package)
	default:
		p.files[call.Package] = string(data)
	}
	if p.is(losesAnswers) {
		return errors.New("the answer was lost")
	}
	return nil
}

func (p *shelf) Finish(context.Context) error {
	if err := p.begin(); err != nil || !p.is(cannotFinish) {
		return err
	}
	return errors.New("cannot restart")
}

func (p *shelf) List(context.Context) (list []reconcile.PlatformPackage, _ error) {
	if p.is(cannotList) {
		return nil, errors.New("no list today")
	}
	for key, text := range p.files {
		var file struct{ Package map[string]any }
		if err := json.Unmarshal([]byte(text), &file); err != nil || p.is(isBlank) {
			return nil, err
		}
		entry := reconcile.PlatformPackage{Package: key}
		entry.Version, _ = file.Package["version"].(string)
		if !p.is(versionsOnly) {
			entry.Fingerprint = fmt.Sprintf("%.8x", sha256.Sum256(fmt.Append(nil, file)))
		}
		list = append(list, entry)
	}
	return list, nil
}

func (p *shelf) Export(_ context.Context, export *reconcile.Export) error {
	if p.exported = append(p.exported, export.Package); p.is(cannotExport) {
		return errors.New("no export today")
	}
	return os.WriteFile(export.File, []byte(p.files[export.Package]), 0o644)
}

// A registry is a platform that knows packages by their UIds.
type registry struct {
	uids map[string]string
	sent int
}

func (r *registry) Load(context.Context, *reconcile.Call) error { r.sent++; return nil }

func (r *registry) List(context.Context) (list []reconcile.PlatformPackage, _ error) {
	for key, uid := range r.uids {
		list = append(list, reconcile.PlatformPackage{Package: key, UID: uid})
	}
	return list, nil
}

func TestNamesakeIsNeverAdoptedOrOverwritten(t *testing.T) {
	t.Parallel()
	ours, theirs := guid(0, 0), guid(9, 9)
	site, engine, store := &registry{uids: map[string]string{"A": theirs, "B": guid(0, 1)}}, permissive(), openStore(t)
	engine.Loader = site
	files := creatioPackages("A", "B")
	files["reconcile.toml"] = "[rules]\nAlreadyOnPlatform = 'off'"
	for _, c := range []struct {
		result *reconcile.Result
		want   reconcile.Outcome
	}{
		{engine.Apply(t.Context(), files, store), reconcile.Failed},
		{engine.Adopt(t.Context(), files, store, []string{"A"}), reconcile.Failed},
		{engine.Adopt(t.Context(), creatioPackages("A", "B"), store, nil), reconcile.Applied},
		{engine.Apply(t.Context(), files, store), reconcile.Failed},
	} {
		wantOutcome(t, c.result, c.want)
		if said := fmt.Sprint(c.result.Diagnostics); !strings.Contains(said, ours) || !strings.Contains(said, theirs) {
			t.Errorf("both UIds should be in %s", said)
		}
	}
	status, err := reconcile.ReadStatus(store.Dir)
	if err != nil || site.sent > 0 || status.Packages[0].InstalledRevision > 0 || status.Packages[1].InstalledRevision == 0 {
		t.Errorf("after %d calls, the status is %+v (%v); only B should be installed", site.sent, status, err)
	}
}
