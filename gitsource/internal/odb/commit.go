package odb

import (
	"errors"
	"fmt"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/object"
)

// ErrNotCommit reports an object that is neither a commit nor a tag of one.
var ErrNotCommit = errors.New("not a commit")

// Commit returns the commit that id names, following annotated tags. Only its
// fields and signature methods may be used: it is attached to no storage.
func (db *DB) Commit(id plumbing.Hash) (*object.Commit, error) {
	for { // Tags cannot form a cycle, since Read checks IDs.
		typ, data, err := db.Read(id)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", id, err)
		}
		raw := &plumbing.MemoryObject{}
		raw.SetType(typ)
		if _, err := raw.Write(data); err != nil {
			return nil, err
		}
		switch typ {
		case plumbing.CommitObject:
			return object.DecodeCommit(nil, raw)
		case plumbing.TagObject:
			tag, err := object.DecodeTag(nil, raw)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", id, err)
			}
			id = tag.Target
		default:
			return nil, fmt.Errorf("%s is a %s, %w", id, typ, ErrNotCommit)
		}
	}
}

// IsAbbreviation reports whether s could be a whole or abbreviated object ID.
func IsAbbreviation(s string) bool {
	return len(s) >= 4 && len(s) <= 2*idSize && strings.Trim(s, "0123456789abcdefABCDEF") == ""
}

// FindCommit returns the one commit that an abbreviation names, or nil if there is none.
func (db *DB) FindCommit(abbreviation string) (*object.Commit, error) {
	ids, err := db.withPrefix(strings.ToLower(abbreviation))
	if err != nil {
		return nil, err
	}
	var found *object.Commit
	for _, id := range ids {
		c, err := db.Commit(id)
		switch {
		case errors.Is(err, ErrNotCommit):
		case err != nil:
			return nil, err
		case found != nil && found.Hash != c.Hash:
			return nil, fmt.Errorf("it could be commit %s or %s: give more digits", found.Hash, c.Hash)
		default:
			found = c
		}
	}
	return found, nil
}
