package manifest

import (
	"context"
	"errors"
	"io"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/reconcile/reconcile/reconcile/internal/archive"
	"github.com/reconcile/reconcile/reconcile/internal/parallel"
)

// unreadArchives are those that no pattern under archives names, and nothing
// excludes. They are opened only when something is missed that they may hold.
// A nil *unreadArchives has none.
type unreadArchives struct {
	ctx   context.Context
	tree  *Tree
	names []string
	// known has the keys in each archive that was opened, by blob ID.
	known *sync.Map
	// byLimit has the result of each call of glimpseAll.
	byLimit map[int64][]glimpse
}

// A glimpse is what an unread archive holds.
type glimpse struct {
	name string
	keys []string
	// err is set if the archive may hold more than keys, and its name must stand for that.
	err error
}

// hintLimit is the size of the largest archive that is opened only to give a hint.
const hintLimit = 4 << 20

func (d *discovery) unreadArchives() (names []string) {
	for _, name := range d.tree.files {
		if archive.HasExtension(name) && d.read[name] == nil && d.policy.Reads(name) && !d.claimed.covers(name) {
			names = append(names, name)
		}
	}
	return names
}

// likely returns the archives that seem to hold any package.
func (u *unreadArchives) likely() (names []string) {
	for _, g := range u.glimpseAll(hintLimit) {
		isTarball := strings.HasSuffix(strings.ToLower(g.name), ".tar.gz")
		if len(g.keys) > 0 || errors.Is(g.err, errNotOpened) && !isTarball {
			names = append(names, g.name)
		}
	}
	return names
}

func (u *unreadArchives) likelyWith(key string) string { return u.with(key, hintLimit) }

// with returns the first archive that holds a package, or "". One that is over
// the limit or does not open is judged by its name.
func (u *unreadArchives) with(key string, limit int64) string {
	for _, g := range u.glimpseAll(limit) {
		if slices.Contains(g.keys, key) || g.err != nil && isNamedFor(g.name, key) {
			return g.name
		}
	}
	return ""
}

// isNamedFor knows App.gz and App_1.2.0.zip, and acme-forms-1.0.0.zip for Acme.Forms.
func isNamedFor(name, key string) bool {
	hyphenate := strings.NewReplacer(".", "-", "_", "-", " ", "-").Replace
	rest, ok := strings.CutPrefix(hyphenate(strings.ToLower(keyByName(name))), hyphenate(strings.ToLower(key)))
	return ok && strings.Trim(rest, "-v0123456789") == "" && (rest == "" || rest[0] == '-')
}

func (u *unreadArchives) glimpseAll(limit int64) []glimpse {
	if u == nil {
		return nil
	}
	if u.byLimit[limit] == nil {
		all := make([]glimpse, len(u.names))
		// Once u.ctx is done, each is still visited, and guessed at.
		_ = parallel.For(context.WithoutCancel(u.ctx), len(all), func(i int) error {
			keys, err := u.keysIn(u.names[i], limit)
			all[i] = glimpse{u.names[i], keys, err}
			return nil
		})
		u.byLimit[limit] = all
	}
	return u.byLimit[limit]
}

var errNotOpened = errors.New("the archive was not opened")

func (u *unreadArchives) keysIn(name string, limit int64) ([]string, error) {
	size, err := u.tree.size(name)
	if err != nil || size > limit {
		return nil, errNotOpened
	}
	blob, err := u.tree.src.BlobID(name)
	if err != nil {
		return nil, err
	}
	if keys, ok := u.known.Load(blob); ok {
		return keys.([]string), nil
	}
	keys, err := u.readKeys(name)
	if err == nil {
		u.known.Store(blob, keys)
	}
	return keys, err
}

func (u *unreadArchives) readKeys(name string) (keys []string, err error) {
	err = u.tree.walkArchive(name, "", func(e archive.Entry, content io.Reader) error {
		if !archive.IsHeader(e.Name) {
			return u.ctx.Err()
		}
		doc, err := readDocument(content, e.Size, 0)
		if err != nil {
			return err
		}
		if key := recognise(path.Join(name, e.Path()), doc, 0).key(); key != "" {
			keys = append(keys, key)
			return archive.SkipPackage
		}
		return nil
	})
	return keys, err
}
