package platform

import (
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/version"
)

// A Record is what the lists so far have shown of one of our packages.
//
// It is kept in marks. A mark is the package's fingerprint or, with none, its version.
type Record struct {
	// Ours is the mark that the package has as we left it, or "" until a list gives one.
	Ours string
	// Foreign is the mark in the last list, if that came of somebody else's change.
	Foreign string
	// Stale is the version that an update was to replace, for as long as lists show it.
	Stale string
	// Touched is set if a step or the finish for the package has run since the last list.
	Touched bool
	// SentOver is set if a step has run since Foreign first showed. Only a step can undo
	// somebody's change: the finish sends no content.
	SentOver bool
}

const (
	versionMark = "version "
	// absentMark is that of a package whose first install failed, and left nothing.
	absentMark = "not listed"
)

// mark is "" if the entry says nothing of the package's content.
func (e Entry) mark() string {
	if e.Fingerprint == "" && e.Version != "" {
		return versionMark + e.Version
	}
	return e.Fingerprint
}

// canCompare is false for a version and a fingerprint, as when a list begins to give those.
func canCompare(earlier, now string) bool {
	sameKind := strings.HasPrefix(earlier, versionMark) == strings.HasPrefix(now, versionMark)
	return earlier == absentMark || earlier != "" && sameKind
}

// Adopted returns the record of a package that is taken as the platform has it.
func Adopted(e Entry) Record { return Record{Ours: e.mark()} }

// Send notes that a step for the package is about to run.
func (r Record) Send() Record {
	r.SentOver = r.Foreign != ""
	return r.Touch()
}

// Touch notes that something of ours is about to run that may change the package's mark.
func (r Record) Touch() Record {
	r.Touched = r.Ours != "" // The first mark is ours anyway.
	return r
}

// Superseded notes that new content has been sent over a foreign change. The platform may
// go on showing that change's mark: somebody may have committed the very same content.
func (r Record) Superseded() Record {
	r.Foreign, r.SentOver = "", false
	return r
}

// Updated notes that a loader has taken the package from one version to another, with new
// content. before is the package's entry in the list before that step.
func (r Record) Updated(from, to string, before Entry) Record {
	keepsVersion := to != "" && sameVersion(from, to)
	if keepsVersion {
		return r.Superseded()
	}
	// A platform may number its packages in a way of its own, which then tells nothing.
	showsOurVersions := sameVersion(before.Version, from) || r.Stale != ""
	r.Stale = ""
	if mayHaveIt := to == "" || before.Version == "" || sameVersion(before.Version, to); mayHaveIt {
		return r.Superseded()
	}
	if showsOurVersions {
		r.Stale = before.Version
	}
	return r
}

func sameVersion(a, b string) bool {
	x, knowsA := version.Parse(a)
	y, knowsB := version.Parse(b)
	return a == b || knowsA && knowsB && version.Compare(x, y) == 0
}
