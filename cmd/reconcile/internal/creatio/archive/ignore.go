package archive

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"strings"

	"github.com/git-pkgs/gitignore"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/utf"
)

// IgnoreFile is where a clio workspace lists what is not to be packed.
const IgnoreFile = ".clio/clioignore"

// An Ignore is the patterns of an [IgnoreFile]. As for clio, they see a file's
// path within its package, in either case. The zero value ignores nothing.
type Ignore struct{ matcher *gitignore.Matcher }

// inArchive matches the path of a package that somebody has packed already.
// Whatever they chose to put in, the package needs.
var inArchive = regexp.MustCompile(`(?i)\.(gz|zip)(/|$)`)

// ReadIgnore returns the patterns for the package with that descriptor. Both
// the descriptor's path and those given to read start at the repository's root.
func ReadIgnore(descriptor string, read func(path string) ([]byte, error)) (Ignore, error) {
	if inArchive.MatchString(descriptor) {
		return Ignore{}, nil
	}
	file := path.Join(workspaceOf(descriptor), IgnoreFile)
	data, err := read(file)
	if errors.Is(err, fs.ErrNotExist) {
		return Ignore{}, nil
	} else if err != nil {
		return Ignore{}, err
	}
	text, err := utf.Decode(data)
	if err != nil {
		return Ignore{}, fmt.Errorf("cannot read %s: %w; save it as UTF-8", file, err)
	}
	matcher := gitignore.New("")
	matcher.AddPatterns([]byte(strings.ToLower(text)), "")
	if faults := matcher.Errors(); len(faults) > 0 {
		return Ignore{}, fmt.Errorf("cannot read %s: line %d: %s; write each pattern as in .gitignore", file, faults[0].Line, faults[0].Message)
	}
	return Ignore{matcher}, nil
}

// workspaceOf returns the folder two levels above a package's, or the root for a
// package that lies nearer to it.
func workspaceOf(descriptor string) string {
	folder := path.Dir(descriptor)
	if above := path.Dir(folder); strings.EqualFold(path.Base(above), "branches") {
		folder = path.Dir(above) // the content is in NAME/branches/VERSION
	}
	return path.Dir(path.Dir(folder))
}

func (i Ignore) matches(name string) bool {
	return i.matcher != nil && i.matcher.Match(strings.ToLower(name))
}
