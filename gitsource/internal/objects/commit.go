package objects

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/object"
	"golang.org/x/text/encoding/htmlindex"
)

const maxTagDepth = 64

// ErrNotCommit reports an object that is neither a commit nor a tag of one.
var ErrNotCommit = errors.New("not a commit")

// A Tip is the commit that a name stands for. Only the fields and signature
// methods of its objects may be used: they are attached to no storage.
type Tip struct {
	Commit *object.Commit
	// Ref is the full name of the ref, or "" for a commit that was found otherwise.
	Ref string
	// Tag is the annotated tag that Ref points to, or nil.
	Tag *object.Tag
	// PassedOver is the tag that a pattern left out although it looks higher: see [TagPattern.Highest].
	PassedOver string
}

// TagsOfPattern returns the short names of the tag that was passed over, and of the one
// that was chosen. Both are "" unless a pattern passed over a tag.
func (t Tip) TagsOfPattern() (higher, chosen string) {
	if t.PassedOver == "" {
		return "", ""
	}
	return t.PassedOver, strings.TrimPrefix(t.Ref, Tags)
}

// Tip follows annotated tags from id, which is the value of ref, to a commit.
func (db *DB) Tip(ref string, id plumbing.Hash) (Tip, error) {
	tip := Tip{Ref: ref}
	for range maxTagDepth + 1 {
		typ, data, err := db.readCommitOrTag(id)
		if err != nil {
			return Tip{}, fmt.Errorf("%s: %w", id, err)
		}
		raw := &plumbing.MemoryObject{}
		raw.SetType(typ)
		if _, err := raw.Write(data); err != nil {
			return Tip{}, err
		}
		switch typ {
		case plumbing.CommitObject:
			tip.Commit, err = object.DecodeCommit(nil, raw)
			return tip, err
		case plumbing.TagObject:
			tag, err := object.DecodeTag(nil, raw)
			if err != nil {
				return Tip{}, fmt.Errorf("%s: %w", id, err)
			}
			tip.Tag = cmp.Or(tip.Tag, tag)
			id = tag.Target
		default:
			return Tip{}, fmt.Errorf("%s is a %s, %w", id, typ, ErrNotCommit)
		}
	}
	return Tip{}, fmt.Errorf("its tags are nested more than %d deep: tag the commit itself", maxTagDepth)
}

// readCommitOrTag is Read, but gives only the type of a blob or tree, which may be large.
func (db *DB) readCommitOrTag(id plumbing.Hash) (plumbing.ObjectType, []byte, error) {
	obj, err := db.Object(id)
	if err != nil {
		return 0, nil, err
	}
	defer obj.Close()
	if obj.Type != plumbing.CommitObject && obj.Type != plumbing.TagObject {
		return obj.Type, nil, nil
	}
	data, err := obj.readAll()
	return obj.Type, data, err
}

// Commit returns the commit that id names, following annotated tags.
func (db *DB) Commit(id plumbing.Hash) (*object.Commit, error) {
	tip, err := db.Tip("", id)
	return tip.Commit, err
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

// Subject returns what git log prints for %s.
func Subject(c *object.Commit) string {
	var paragraph []string
	for line := range strings.Lines(toUTF8(c, c.Message)) {
		line = strings.TrimRight(line, " \t\r\n")
		if line != "" {
			paragraph = append(paragraph, line)
		} else if len(paragraph) > 0 {
			break
		}
	}
	return strings.Join(paragraph, " ")
}

// Author returns what git log prints for "%an <%ae>".
func Author(c *object.Commit) string { return toUTF8(c, c.Author.Name+" <"+c.Author.Email+">") }

// toUTF8 converts text from the encoding that c declares, as far as it can.
func toUTF8(c *object.Commit, text string) string {
	encoding, err := htmlindex.Get(string(c.Encoding))
	if err == nil {
		text, _ = encoding.NewDecoder().String(text) // It replaces what is malformed.
	}
	return strings.ToValidUTF8(text, "\ufffd")
}
