package report

import (
	"strings"

	"github.com/reconcile/reconcile/reconcile"
)

// mostNames is how many lines a step has for its files, or for its dependencies.
const mostNames = 20

// files lists the files that a step changes. If they are too many, each group of
// those that change alike in one folder takes a single line.
func (p *Printer) files(changes []reconcile.NameChange) {
	lines := make([]reconcile.NameChange, len(changes))
	for i, c := range changes {
		lines[i] = reconcile.NameChange{Change: c.Change, Name: "file " + c.Name}
	}
	for depth := 2; depth > 0 && len(lines) > mostNames; depth-- {
		lines = byFolder(changes, depth)
	}
	p.names("", lines)
}

// byFolder groups files by the first depth folders of their paths.
func byFolder(changes []reconcile.NameChange, depth int) (lines []reconcile.NameChange) {
	var groups []reconcile.NameChange
	files := map[reconcile.NameChange][]string{}
	for _, c := range changes {
		folders := strings.SplitAfter(c.Name, "/")
		group := reconcile.NameChange{Change: c.Change, Name: strings.Join(firstOf(folders[:len(folders)-1], depth), "")}
		if group.Name == "" {
			group.Name = c.Name
		}
		if files[group] == nil {
			groups = append(groups, group)
		}
		files[group] = append(files[group], c.Name)
	}
	for _, group := range groups {
		text := "file " + files[group][0]
		if len(files[group]) > 1 {
			text = count(len(files[group]), "file") + " in " + group.Name
		}
		lines = append(lines, reconcile.NameChange{Change: group.Change, Name: text})
	}
	return lines
}

// names lists changes of things that have only a name, with those that go if not all fit.
func (p *Printer) names(noun string, changes []reconcile.NameChange) {
	goes := func(i int) bool { return changes[i].Change == reconcile.AssetDeleted }
	for _, i := range choose(len(changes), mostNames, goes) {
		m := changeMarks[changes[i].Change]
		p.line("    %s", p.paint(m.style, join(m.sign, noun, changes[i].Name)))
	}
	p.more("    ", len(changes)-mostNames)
}
