package starter

import (
	"context"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile"
)

// FileName is the name of the policy.
const FileName = "reconcile.toml"

// A trial resolves one source under policies that it does not have.
type trial struct {
	engine *reconcile.Engine
	src    reconcile.Source
}

func (t trial) resolve(ctx context.Context, p *Policy) (*reconcile.Desired, error) {
	return t.engine.Resolve(ctx, withPolicy{t.src, p.Text()})
}

// usefulArchives returns patterns for the archives that hold a package of which
// known has no copy.
func (t trial) usefulArchives(ctx context.Context, known *reconcile.Graph) ([]string, error) {
	var all []string
	err := t.src.Walk(ctx, func(name string, mode fs.FileMode) {
		ext := strings.ToLower(path.Ext(name))
		if mode.IsRegular() && (ext == ".gz" || ext == ".zip") {
			all = append(all, name)
		}
	})
	if err != nil || len(all) == 0 {
		return nil, err
	}
	found, err := t.resolve(ctx, &Policy{Archives: []string{"**"}, ReadsArchives: true})
	if err != nil {
		return nil, err
	}
	hasCopy := map[string]bool{}
	for _, p := range known.Packages {
		hasCopy[p.Key] = p.File != ""
	}
	useful := map[string]bool{} // every path that leads to such a package
	for _, p := range found.Graph().Packages {
		if p.Format == "" || hasCopy[p.Key] {
			continue
		}
		for name := p.File; name != "."; name = path.Dir(name) {
			useful[name] = true
		}
	}
	return patternsFor(all, useful), nil
}

// patternsFor names the useful archives, by their folder where it has no others.
func patternsFor(all []string, useful map[string]bool) (patterns []string) {
	siblings := func(name string) string { return path.Join(literal(path.Dir(name)), "*"+path.Ext(name)) }
	mixed := map[string]bool{}
	for _, name := range all {
		if !useful[name] {
			mixed[siblings(name)] = true
		}
	}
	for _, name := range all {
		pattern := siblings(name)
		if mixed[pattern] {
			pattern = literal(name)
		}
		if useful[name] && !slices.Contains(patterns, pattern) {
			patterns = append(patterns, pattern)
		}
	}
	return patterns
}

// literal returns the pattern that matches name and no other.
func literal(name string) string {
	var b strings.Builder
	for _, r := range name {
		if strings.ContainsRune("*?[{}", r) {
			b.WriteString("[" + string(r) + "]")
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// withPolicy is a source with a reconcile.toml added, and with paths that start
// at that file.
type withPolicy struct {
	reconcile.Source
	text string
}

func (s withPolicy) Prefix() string { return "" }

func (s withPolicy) Walk(ctx context.Context, visit func(string, fs.FileMode)) error {
	visit(FileName, 0)
	return s.Source.Walk(ctx, visit)
}

func (s withPolicy) BlobID(name string) (string, error) {
	if name == FileName {
		return s.text, nil
	}
	return s.Source.BlobID(name)
}

func (s withPolicy) Open(name string) (io.ReadCloser, int64, error) {
	if name == FileName {
		return io.NopCloser(strings.NewReader(s.text)), int64(len(s.text)), nil
	}
	return s.Source.Open(name)
}
