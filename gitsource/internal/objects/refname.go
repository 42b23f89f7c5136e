package objects

import (
	"cmp"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
	"golang.org/x/mod/semver"
)

// Head names what is checked out, or a remote's default branch.
const Head = "HEAD"

// Tags begins the full name of every tag.
const Tags = "refs/tags/"

// ValidRef reports whether name is a legal short or full ref, which also
// means that it stays inside the Git directory.
func ValidRef(name string) bool {
	// go-git refuses "@" as any part of a name, and Git only as the whole.
	if name != "@" {
		name = strings.NewReplacer("@{", "@{", "@", "a").Replace(name)
	}
	return plumbing.ReferenceName("refs/x/"+name).Validate() == nil
}

// A TagPattern such as v1.* or app/v* stands for the highest release among the
// tags that match it.
type TagPattern struct {
	glob string // for a tag's full name
	// stem is all that precedes the version. The pattern must spell it out, so
	// that v* does not find a version in vendor-9.0.0.
	stem string
}

const wildcards = "*?["

var versionStart = regexp.MustCompile(`v?(\d[\d.]*)?$`)

// ParseTagPattern reports false unless name has a wildcard, which no ref can, and is well-formed.
func ParseTagPattern(name string) (TagPattern, bool) {
	glob := Tags + strings.TrimPrefix(strings.TrimPrefix(name, Tags), "tags/")
	first := strings.IndexAny(glob, wildcards)
	if first < 0 {
		return TagPattern{}, false
	}
	p := TagPattern{glob: strings.ReplaceAll(glob, "[!", "[^"), stem: versionStart.ReplaceAllString(glob[:first], "")}
	_, err := path.Match(p.glob, "")
	asTag := strings.NewReplacer("*", "0", "?", "0", "[", "0").Replace(glob)
	return p, err == nil && ValidRef(asTag) && !strings.Contains(glob[first:], "/")
}

// Folder returns the full name, with a final slash, of the folder that holds the tags.
func (p TagPattern) Folder() string {
	dir, _ := path.Split(p.stem)
	return dir
}

// Highest picks among the full names of refs. The error matches ErrRefNotFound.
func (p TagPattern) Highest(names []string) (string, error) {
	releases := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !p.IsRelease(name) })
	if len(releases) == 0 {
		example := strings.TrimPrefix(p.stem, Tags) + "v1.2.3"
		return "", RefNotFound("no tag that matches is a release, such as " + example + "; pre-releases are left out")
	}
	return slices.MaxFunc(releases, func(a, b string) int {
		return cmp.Or(semver.Compare(p.version(a), p.version(b)), strings.Compare(a, b))
	}), nil
}

// IsRelease reports whether a ref matches p, and ends in a version that is no pre-release.
func (p TagPattern) IsRelease(name string) bool {
	matches, _ := path.Match(p.glob, name) // ParseTagPattern has checked it.
	return matches && semver.IsValid(p.version(name)) && semver.Prerelease(p.version(name)) == "" && ValidRef(name)
}

func (p TagPattern) version(name string) string {
	return "v" + strings.TrimPrefix(strings.TrimPrefix(name, p.stem), "v")
}

// UsableRef reports whether name is a legal ref, or a pattern of tags.
func UsableRef(name string) bool {
	_, isPattern := ParseTagPattern(name)
	return isPattern || ValidRef(name)
}
