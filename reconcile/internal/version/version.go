// Package version compares package versions: SemVer, with two to four numeric
// parts.
package version

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/mod/semver"
)

// A Version is a parsed version. The zero Version is "not stated".
type Version struct {
	text   string
	parts  [4]uint64
	suffix string // pre-release and build, on a dummy core that semver can compare
}

// Parse reads a version such as 1.2, v1.2.3-rc.1 or 7.8.0.45.
func Parse(text string) (Version, bool) {
	core, suffix := strings.TrimPrefix(text, "v"), ""
	if i := strings.IndexAny(core, "-+"); i >= 0 {
		core, suffix = core[:i], core[i:]
	}
	v := Version{text: text, suffix: "v0.0.0" + suffix}
	parts := strings.Split(core, ".")
	if len(parts) < 2 || len(parts) > len(v.parts) || !semver.IsValid(v.suffix) {
		return Version{}, false
	}
	for i, part := range parts {
		var err error
		if v.parts[i], err = strconv.ParseUint(part, 10, 64); err != nil {
			return Version{}, false
		}
	}
	return v, true
}

// Known reports whether a version was stated.
func (v Version) Known() bool { return v.text != "" }

// String returns the version as it was written.
func (v Version) String() string { return v.text }

// Compare orders two known versions. Missing parts count as zero.
func Compare(a, b Version) int {
	return cmp.Or(slices.Compare(a.parts[:], b.parts[:]), semver.Compare(a.suffix, b.suffix))
}

// A Range is what a dependency accepts. Min is inclusive and Max exclusive.
type Range struct{ Exact, Min, Max Version }

// Allows reports whether a known version is in the range.
func (r *Range) Allows(v Version) bool {
	return (!r.Exact.Known() || Compare(v, r.Exact) == 0) &&
		(!r.Min.Known() || Compare(v, r.Min) >= 0) &&
		(!r.Max.Known() || Compare(v, r.Max) < 0)
}

// String writes the range as ">= 1.0.0 < 2.0.0".
func (r *Range) String() string {
	var parts []string
	for i, bound := range []Version{r.Exact, r.Min, r.Max} {
		if bound.Known() {
			parts = append(parts, []string{"=", ">=", "<"}[i], bound.text)
		}
	}
	return strings.Join(parts, " ")
}
