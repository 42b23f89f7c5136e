package manifest

import (
	"fmt"
	"path"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
)

// Hints returns sentences about files that were passed over, and that someone
// may have taken for packages.
func (r *Repository) Hints() []string {
	unread := r.unreadArchives()
	if len(unread) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("to read %s, add archives = [%q] to reconcile.toml", diag.Join(unread), unread[0])}
}

// UnreadArchive returns the path of an archive that holds a package, and is not
// read for want of a pattern under archives. It returns "" if there is none.
func (r *Repository) UnreadArchive(key string) string {
	for _, name := range r.unreadArchives() {
		if path.Base(name) == key+path.Ext(name) {
			return name
		}
	}
	return ""
}

func (r *Repository) unreadArchives() (names []string) {
	if r.tree == nil {
		return nil
	}
	for _, name := range r.tree.files {
		ext := strings.ToLower(path.Ext(name))
		if (ext == ".gz" || ext == ".zip") && r.policy.Reads(name) {
			names = append(names, name)
		}
	}
	return names
}
