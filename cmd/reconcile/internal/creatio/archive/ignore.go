package archive

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"strings"

	"github.com/reconcile/reconcile/gitsource"
	"github.com/reconcile/reconcile/reconcile/plaintext"
)

// IgnoreFile is where a clio workspace lists what is not to be packed.
const IgnoreFile = ".clio/clioignore"

// An Ignore is the patterns of an [IgnoreFile]. As for clio, they see a file's
// path within its package, in either case. The zero value ignores nothing.
type Ignore struct{ patterns gitsource.Ignore }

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
	text, fault := plaintext.Decode(data)
	if fault != nil {
		return Ignore{}, fmt.Errorf("cannot read %s: line %d: %s; %s", file, fault.Line, fault.Cause, fault.Fix)
	}
	if bytes.ContainsRune(text, 0) { // UTF-16 with no mark, which starts outside ASCII
		return Ignore{}, fmt.Errorf("cannot read %s: it holds a zero byte; save it as UTF-8", file)
	}
	patterns, err := gitsource.ParseIgnore(strings.ToLower(string(text)))
	if err != nil {
		return Ignore{}, fmt.Errorf("cannot read %s: %w; write each pattern as in .gitignore", file, err)
	}
	return Ignore{patterns}, nil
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
	return i.patterns.Match(strings.ToLower(name))
}
