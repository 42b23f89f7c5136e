package pull

import (
	"io"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/textform"
)

const fixDropped = "after the pull, `git diff` shows what was dropped, so that you can put it back"

// warnOfDropped warns of what the updates take out of JSON files, and their steps do not show.
func (p *pull) warnOfDropped() error {
	if p.isRefused() {
		return nil
	}
	for _, u := range p.updates {
		p.warnOfSchema(u)
		if err := p.warnOfComments(u); err != nil {
			return err
		}
	}
	return nil
}

func (p *pull) warnOfSchema(u *update) {
	isRewrittenWhole := u.ours != nil && !u.ours.IsFolder()
	if isRewrittenWhole && namesSchema(u.ours) && !namesSchema(u.export.Pkg) {
		p.Faults.Add(diag.PullDropsComments, diag.Place{Package: u.key, File: u.home},
			"the pull drops the $schema of %s", p.fromRoot(u.home)).Fix(fixDropped)
	}
}

func (p *pull) warnOfComments(u *update) error {
	for _, c := range u.changes {
		file := u.pathOf(c)
		isJSON := slices.Contains([]string{".json", ".jsonc"}, strings.ToLower(path.Ext(file)))
		if c.Change != api.AssetUpdated || !isJSON {
			continue
		}
		lines, err := droppedComments(p.onDisk(file), u.export.OnDisk(c.From.Path))
		if err != nil {
			return err
		}
		if len(lines) > 0 {
			p.Faults.Add(diag.PullDropsComments, diag.Place{Package: u.key, File: file},
				"the pull drops %s of %s, from line %d on", diag.Count(len(lines), "comment"), p.fromRoot(file), lines[0]).Fix(fixDropped)
		}
	}
	return nil
}

func namesSchema(pkg *manifest.Package) bool {
	return pkg.Root.GetFold("$schema").Exists() || pkg.Root.GetFold("package").GetFold("$schema").Exists()
}

// droppedComments returns the line of each comment of our file that theirs lacks, in order.
func droppedComments(ours, theirs string) ([]uint32, error) {
	lines := map[string][]uint32{}
	err := eachComment(ours, func(comment string, line uint32) { lines[comment] = append(lines[comment], line) })
	if err != nil || len(lines) == 0 {
		return nil, err
	}
	err = eachComment(theirs, func(comment string, _ uint32) {
		if len(lines[comment]) > 0 {
			lines[comment] = lines[comment][1:]
		}
	})
	dropped := slices.Concat(slices.Collect(maps.Values(lines))...)
	slices.Sort(dropped)
	return dropped, err
}

func eachComment(file string, found func(comment string, line uint32)) error {
	comments := jsonc.CommentWriter{Found: found}
	defer comments.Close()
	return withFile(file, func(content io.Reader) error {
		_, err := textform.Scan(&comments, file, content)
		return err
	})
}
