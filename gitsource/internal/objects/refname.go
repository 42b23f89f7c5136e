package objects

import (
	"cmp"
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode"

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
//
// passedOver is the short name of a tag that matches and looks higher than the
// release, but is not SemVer, such as v1.10.0.7 beside v1.9.0. It is "" if there is none.
func (p TagPattern) Highest(names []string) (release, passedOver string, err error) {
	var releases, others []string
	for _, name := range names {
		switch version := p.version(name); {
		case !p.Matches(name):
		case semver.IsValid(version) && semver.Prerelease(version) == "":
			releases = append(releases, name)
		case !semver.IsValid(version) && len(p.numbers(name)) > 0:
			others = append(others, name)
		}
	}
	if len(others) > 0 {
		passedOver = slices.MaxFunc(others, func(a, b string) int { return cmp.Or(p.compareNumbers(a, b), strings.Compare(a, b)) })
	}
	if len(releases) == 0 {
		return "", "", p.noRelease(passedOver)
	}
	release = slices.MaxFunc(releases, func(a, b string) int {
		return cmp.Or(semver.Compare(p.version(a), p.version(b)), strings.Compare(a, b))
	})
	if p.compareNumbers(passedOver, release) <= 0 {
		passedOver = ""
	}
	return release, strings.TrimPrefix(passedOver, Tags), nil
}

func (p TagPattern) noRelease(passedOver string) error {
	example := strings.TrimPrefix(p.stem, Tags) + "v1.2.3"
	message := "no tag that matches is a release, such as " + example + "; pre-releases are left out"
	if passedOver != "" {
		message += ", and " + strings.TrimPrefix(passedOver, Tags) + " is not SemVer"
	}
	return RefNotFound(message)
}

// Matches reports whether the full name of a ref fits p, whatever its version.
func (p TagPattern) Matches(name string) bool {
	matches, _ := path.Match(p.glob, name) // ParseTagPattern has checked it.
	return matches && ValidRef(name)
}

var leadingNumbers = regexp.MustCompile(`^v[vV]?(\d+(?:[._-]\d+)*)`)

// numbers returns those that a tag's version begins with, without their leading
// zeros: 2025, 1 and 15 for v2025.01.15-hotfix. Zero itself is "".
func (p TagPattern) numbers(name string) []string {
	match := leadingNumbers.FindStringSubmatch(p.version(name))
	if match == nil {
		return nil
	}
	numbers := strings.FieldsFunc(match[1], func(r rune) bool { return !unicode.IsDigit(r) })
	for i := range numbers {
		numbers[i] = strings.TrimLeft(numbers[i], "0")
	}
	return numbers
}

// compareNumbers orders tags as a person would. A number that is left out counts as zero.
func (p TagPattern) compareNumbers(a, b string) int {
	left, right := p.numbers(a), p.numbers(b)
	left, right = append(left, make([]string, len(right))...), append(right, make([]string, len(left))...)
	return slices.CompareFunc(left, right, func(x, y string) int { return cmp.Or(len(x)-len(y), strings.Compare(x, y)) })
}

func (p TagPattern) version(name string) string {
	return "v" + strings.TrimPrefix(strings.TrimPrefix(name, p.stem), "v")
}

// UsableRef reports whether name is a legal ref, or a pattern of tags.
func UsableRef(name string) bool {
	_, isPattern := ParseTagPattern(name)
	return isPattern || ValidRef(name)
}
