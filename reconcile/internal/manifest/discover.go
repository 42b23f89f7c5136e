package manifest

import (
	"context"
	"errors"
	"maps"
	"path"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/parallel"
	"github.com/reconcile/reconcile/reconcile/internal/policy"
)

// MaxPackages is the most packages that a repository may hold.
const MaxPackages = 200_000

var errTooMany = errors.New("too many packages")

// A Cache remembers the files of the last discovery by blob ID, so that the
// next parses only what changed, and returns the same *Package for the rest.
// The zero Cache is empty.
type Cache struct {
	files   map[string]*file
	sources atomic.Uint32
}

// A discovery is one search of a tree.
type discovery struct {
	*Cache
	tree     *Tree
	policy   *policy.Policy
	progress func(done, total int)
	total    int
	done     atomic.Int64
	packages atomic.Int64
	// keep is false if the packages are only being counted.
	keep  bool
	read  map[string]*file
	found []*file
	// claimed are the folders that are packages. Nothing is looked for in them.
	claimed map[string]bool
}

// Discover finds and reads the packages of tree. It may call progress from
// several goroutines. An error means that the source failed.
func (c *Cache) Discover(ctx context.Context, tree *Tree, pol *policy.Policy, progress func(done, total int)) (*Repository, error) {
	rounds, total := rounds(tree, pol)
	search := func(keep bool) (*discovery, error) {
		d := &discovery{Cache: c, tree: tree, policy: pol, progress: progress, total: total, keep: keep, claimed: map[string]bool{}, read: make(map[string]*file, len(c.files))}
		for _, round := range rounds {
			if err := d.readRound(ctx, round); err != nil {
				return nil, err
			}
		}
		return d, nil
	}
	var d *discovery
	var err error
	if total > MaxPackages && len(c.files) == 0 {
		_, err = search(false) // so that too many are refused before they fill the memory
	}
	if err == nil {
		d, err = search(true)
	}
	if errors.Is(err, errTooMany) {
		repo := &Repository{Incomplete: true}
		repo.Faults.Add(diag.LimitExceeded, diag.Place{}, "the repository holds more than %d packages", MaxPackages).
			Fix("narrow it with --path, or with include and exclude in reconcile.toml")
		return repo, nil
	} else if err != nil {
		return nil, err
	}
	c.files = d.read
	slices.SortFunc(d.found, func(a, b *file) int { return strings.Compare(a.path, b.path) })
	return newRepository(tree, d.found, pol), nil
}

// rounds groups the JSON files from the top down, descriptors first, so that a
// folder is known as a package before anything in it would be read.
func rounds(tree *Tree, pol *policy.Policy) (groups [][]string, total int) {
	byRank := map[int][]string{}
	for _, name := range tree.files {
		if ext := path.Ext(name); !strings.EqualFold(ext, ".json") && !strings.EqualFold(ext, ".jsonc") || !pol.Reads(name) {
			continue
		}
		rank := 2 * strings.Count(name, "/")
		if !isDescriptorName(name) {
			rank++
		}
		byRank[rank] = append(byRank[rank], name)
		total++
	}
	for _, rank := range slices.Sorted(maps.Keys(byRank)) {
		groups = append(groups, byRank[rank])
	}
	return groups, total
}

func (d *discovery) isClaimed(name string) bool {
	for len(d.claimed) > 0 && name != "." {
		if name = path.Dir(name); d.claimed[name] {
			return true
		}
	}
	return false
}

func (d *discovery) readRound(ctx context.Context, names []string) error {
	files := make([]*file, len(names))
	err := parallel.For(ctx, len(names), func(i int) (err error) {
		defer d.progress(int(d.done.Add(1)), d.total)
		if d.isClaimed(names[i]) {
			return nil
		}
		if files[i], err = d.readOne(ctx, names[i]); err == nil && files[i].pkg != nil && d.packages.Add(1) > MaxPackages {
			return errTooMany
		}
		if err == nil && !d.keep && files[i].header == nil {
			files[i] = nil
		}
		return err
	})
	if err != nil {
		return err
	}
	files = slices.DeleteFunc(files, func(f *file) bool { return f == nil })
	for _, f := range files {
		if d.read[f.path] = f; f.header != nil {
			d.claimed[path.Dir(f.path)] = true
		}
	}
	// A manifest's neighbours were read with it, and turn out to be its content.
	d.found = append(d.found, slices.DeleteFunc(files, func(f *file) bool { return f.header == nil && d.isClaimed(f.path) })...)
	return nil
}

func (d *discovery) readOne(ctx context.Context, name string) (*file, error) {
	blob, err := d.tree.src.BlobID(name)
	if err != nil {
		return nil, err
	}
	before := d.files[name]
	f := before
	if f == nil || f.blob != blob {
		if f, err = readFile(d.tree, name, blob, jsonc.SourceID(d.sources.Add(1))); err != nil {
			return nil, err
		}
	}
	if f.header != nil {
		return f.withFolder(ctx, d.tree, before, d.depth(name))
	}
	return f, nil
}

func (d *discovery) depth(name string) depth {
	if d.policy.Reference.Match(name) {
		return outline
	}
	return whole
}
