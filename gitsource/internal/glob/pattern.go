package glob

import (
	"path"
	"strings"
)

// A Pattern picks paths as a line of .gitignore or .gitattributes does.
type Pattern struct {
	dir      string // where it was written: "" or a path that ends in a slash
	anchored bool   // matches the path below dir, and not just the last name
	dirOnly  bool

	// Git compares the start that has no wildcard by itself, so that a ** right
	// after it counts as the start of a name.
	literalSize   int
	literal, rest Glob
}

// ParsePattern reads a pattern of a file in dir, less any "!" before it.
func ParsePattern(dir, text string, foldCase bool) Pattern {
	p := Pattern{dir: dir}
	text, p.dirOnly = strings.CutSuffix(text, "/")
	p.anchored = strings.Contains(text, "/")
	text = strings.TrimPrefix(text, "/")
	if p.anchored {
		p.literalSize = strings.IndexAny(text+"*", `*?[\`)
	}
	p.literal, p.rest = Compile(text[:p.literalSize], foldCase), Compile(text[p.literalSize:], foldCase)
	return p
}

// Match judges a path from the root by itself, whatever holds for its folders.
func (p *Pattern) Match(name string, isDir bool) bool {
	name, below := strings.CutPrefix(name, p.dir)
	if !below || p.dirOnly && !isDir || len(name) < p.literalSize {
		return false
	}
	if !p.anchored {
		name = path.Base(name)
	}
	return p.literal.Match(name[:p.literalSize]) && p.rest.Match(name[p.literalSize:])
}
