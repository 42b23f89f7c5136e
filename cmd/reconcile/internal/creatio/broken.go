package creatio

import (
	"context"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/site"
)

// brokenCode is the note that the site's code did not compile, kept until a build
// succeeds. A site takes the same archive a second time without compiling it, and
// so reports success.
type brokenCode struct {
	// Packages are those whose install met a compiler error.
	Packages []string `json:"packages"`
}

// noteBroken adds to the note. A failed build names no package.
func (l *Loader) noteBroken(packages ...string) error {
	note, err := l.notes.broken.read()
	if err != nil {
		return err
	}
	if note != nil {
		packages = append(packages, note.Packages...)
	}
	return l.notes.broken.write(&brokenCode{slices.Compact(slices.Sorted(slices.Values(packages)))})
}

// confirmCompiles has the site build after a package that met a compiler error was
// installed again. Errors in other packages are left to the finish, because a later
// step may mend them. files are those of the package's archive.
func (l *Loader) confirmCompiles(ctx context.Context, id identity, files []string) error {
	note, err := l.notes.broken.read()
	if note == nil || !slices.ContainsFunc(note.Packages, id.isCalled) {
		return err
	}
	verdict, err := l.compile(ctx)
	if err != nil || verdict.Success {
		return err
	}
	mayBeInPackage := func(e site.CompilerError) bool {
		return e.File == "" || slices.ContainsFunc(files, func(file string) bool { return isSourceOf(file, e.File) })
	}
	if len(verdict.Errors) > 0 && !slices.ContainsFunc(verdict.Errors, mayBeInPackage) {
		return nil
	}
	return fmt.Errorf("the site took the package, but its code does not compile; commit a fix for this:%s", quoteErrors(verdict))
}

// isSourceOf reports whether a file of a package may be the one that a compiler names.
// A site compiles Schemas/UsrRules/… as UsrRules.cs or as UsrRules.App.cs.
func isSourceOf(file, compiled string) bool {
	stem := func(file string) string {
		name, _, _ := strings.Cut(path.Base(strings.ReplaceAll(file, `\`, "/")), ".")
		return strings.ToLower(name)
	}
	file = strings.ToLower(file)
	isNamesake := path.Ext(file) == ".cs" && stem(file) == stem(compiled)
	return isNamesake || strings.HasPrefix(file, "schemas/"+stem(compiled)+"/")
}

// quoteErrors returns why a build failed, to be appended after a colon.
func quoteErrors(verdict site.Compilation) string {
	if len(verdict.Errors) == 0 {
		return " " + verdict.Reason
	}
	var text strings.Builder
	for _, e := range verdict.Errors[:min(len(verdict.Errors), mostLines)] {
		text.WriteString("\n" + e.Text)
	}
	if more := len(verdict.Errors) - mostLines; more > 0 {
		fmt.Fprintf(&text, "\n… and %d more", more)
	}
	return text.String()
}
