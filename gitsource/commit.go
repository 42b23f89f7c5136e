package gitsource

import "github.com/reconcile/reconcile/gitsource/internal/objects"

// Commit returns the commit's full ID, or "" for a plain folder or a work tree.
func (s *Snapshot) Commit() string {
	if s.contents.Commit == nil {
		return ""
	}
	return s.contents.Commit.Hash.String()
}

// Subject returns the first paragraph of the commit's message as one line, or ""
// if there is no commit.
func (s *Snapshot) Subject() string {
	if s.contents.Commit == nil {
		return ""
	}
	return objects.Subject(s.contents.Commit)
}

// Author returns the commit's author as "Name <email>", or "" if there is no commit.
func (s *Snapshot) Author() string {
	if s.contents.Commit == nil {
		return ""
	}
	return objects.Author(s.contents.Commit)
}

// ContentID returns the ID of the package folder's tree, which is the same in
// commits that differ only elsewhere. A folder that the commit lacks has the ID
// of the empty tree. It is "" for a plain folder or a work tree.
func (s *Snapshot) ContentID() string {
	if s.contents.Commit == nil {
		return ""
	}
	return s.contents.Tree.String()
}

// PassedOver tells of a tag that a pattern in [Options.Ref] left out because it is
// not SemVer, although it looks higher than the tag that was chosen. For v1.* that
// could be v1.10.0.7 and v1.9.0. Both names are "" if there is no such tag.
func (s *Snapshot) PassedOver() (higher, chosen string) {
	return s.contents.TagsOfPattern()
}

// Unfinished returns "rebase" or "bisect" if the snapshot is of a checkout's
// HEAD or work tree in the middle of that operation, and so shows what nobody
// has asked for. Otherwise it returns "", as it always does for a named ref.
//
// A work tree's files are read late, so ask once they have been.
func (s *Snapshot) Unfinished() string {
	if s.contents.Unfinished == nil {
		return ""
	}
	return s.contents.Unfinished()
}
