// Package refname knows what the names of refs may be, here and on a remote.
package refname

import (
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
)

// Head names what is checked out, or a remote's default branch.
const Head = "HEAD"

// Tags begins the full name of every tag.
const Tags = "refs/tags/"

// Valid reports whether name is a legal short or full ref, which also
// means that it stays inside the Git directory.
func Valid(name string) bool {
	// go-git refuses "@" as any part of a name, and Git only as the whole.
	if name != "@" {
		name = strings.NewReplacer("@{", "@{", "@", "a").Replace(name)
	}
	return plumbing.ReferenceName("refs/x/"+name).Validate() == nil
}
