package refname

import (
	"cmp"
	"path"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/mod/semver"

	"github.com/reconcile/reconcile/gitsource/internal/fault"
)

// A Pattern such as v1.* or app/v* stands for the highest release among the
// tags that match it.
type Pattern struct {
	glob string // for a tag's full name
	// stem is all that precedes the version. The pattern must spell it out, so
	// that v* does not find a version in vendor-9.0.0.
	stem string
}

const wildcards = "*?["

var versionStart = regexp.MustCompile(`v?(\d[\d.]*)?$`)

// ParsePattern reports false unless name has a wildcard, which no ref can, and is well-formed.
func ParsePattern(name string) (Pattern, bool) {
	glob := Tags + strings.TrimPrefix(strings.TrimPrefix(name, Tags), "tags/")
	first := strings.IndexAny(glob, wildcards)
	if first < 0 {
		return Pattern{}, false
	}
	p := Pattern{glob: strings.ReplaceAll(glob, "[!", "[^"), stem: versionStart.ReplaceAllString(glob[:first], "")}
	_, err := path.Match(p.glob, "")
	asTag := strings.NewReplacer("*", "0", "?", "0", "[", "0").Replace(glob)
	return p, err == nil && Valid(asTag) && !strings.Contains(glob[first:], "/")
}

// Folder returns the full name, with a final slash, of the folder that holds the tags.
func (p Pattern) Folder() string {
	dir, _ := path.Split(p.stem)
	return dir
}

// Highest picks among the full names of refs. The error matches fault.ErrRefNotFound.
func (p Pattern) Highest(names []string) (string, error) {
	releases := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !p.IsRelease(name) })
	if len(releases) == 0 {
		example := strings.TrimPrefix(p.stem, Tags) + "v1.2.3"
		return "", fault.RefNotFound("no tag that matches is a release, such as " + example + "; pre-releases are left out")
	}
	return slices.MaxFunc(releases, func(a, b string) int {
		return cmp.Or(semver.Compare(p.version(a), p.version(b)), strings.Compare(a, b))
	}), nil
}

// IsRelease reports whether a ref matches p, and ends in a version that is no pre-release.
func (p Pattern) IsRelease(name string) bool {
	matches, _ := path.Match(p.glob, name) // ParsePattern has checked it.
	return matches && semver.IsValid(p.version(name)) && semver.Prerelease(p.version(name)) == "" && Valid(name)
}

func (p Pattern) version(name string) string {
	return "v" + strings.TrimPrefix(strings.TrimPrefix(name, p.stem), "v")
}

// Usable reports whether name is a legal ref, or a pattern of tags.
func Usable(name string) bool {
	_, isPattern := ParsePattern(name)
	return isPattern || Valid(name)
}
