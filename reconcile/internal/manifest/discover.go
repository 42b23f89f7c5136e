package manifest

import (
	"context"
	"errors"
	"maps"
	"math"
	"path"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/reconcile/reconcile/reconcile/internal/archive"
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
	// Outline has each folder read no further than a reference copy is. That saves
	// the memory that bound data takes, and finds too few faults for a plan.
	Outline bool

	files   map[string]*file
	sources atomic.Uint32
	// glimpses has the keys in each archive that was not to be read, by blob ID.
	glimpses sync.Map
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
	claimed folderSet
}

// Discover finds and reads the packages of tree. It may call progress from
// several goroutines. It fills in pol.Surroundings. An error means that the
// source failed.
func (c *Cache) Discover(ctx context.Context, tree *Tree, pol *policy.Policy, progress func(done, total int)) (*Repository, error) {
	rounds, total := rounds(tree, pol)
	search := func(keep bool) (*discovery, error) {
		d := &discovery{Cache: c, tree: tree, policy: pol, progress: progress, total: total, keep: keep, claimed: folderSet{}, read: make(map[string]*file, len(c.files))}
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
	unread := &unreadArchives{ctx: ctx, tree: tree, names: d.unreadArchives(), known: &c.glimpses, byLimit: map[int64][]glimpse{}}
	pol.Surroundings = policy.Surroundings{ArchiveWith: unread.likelyWith}
	return newRepository(tree, d.found, pol, unread), nil
}

// rounds groups the JSON files from the top down, descriptors first, so that a
// folder is known as a package before anything in it would be read. Archives
// come last.
func rounds(tree *Tree, pol *policy.Policy) (groups [][]string, total int) {
	byRank := map[int][]string{}
	for _, name := range tree.files {
		rank := 2 * strings.Count(name, "/")
		switch {
		case archive.HasExtension(name) && pol.Archives.Match(name):
			rank = math.MaxInt
		case !isJSONName(name):
			continue
		case !isDescriptorName(name):
			rank++
		}
		if pol.Reads(name) {
			byRank[rank] = append(byRank[rank], name)
			total++
		}
	}
	for _, rank := range slices.Sorted(maps.Keys(byRank)) {
		groups = append(groups, byRank[rank])
	}
	return groups, total
}

// A folderSet is a set of folders, by path.
type folderSet map[string]bool

// covers reports whether a file lies in one of the folders, at any depth.
func (s folderSet) covers(name string) bool {
	if len(s) == 0 {
		return false
	}
	for end := strings.LastIndexByte(name, '/'); end > 0; end = strings.LastIndexByte(name[:end], '/') {
		if s[name[:end]] {
			return true
		}
	}
	return s["."]
}

func (d *discovery) readRound(ctx context.Context, names []string) error {
	files := make([]*file, len(names))
	err := parallel.For(ctx, len(names), func(i int) error {
		defer d.progress(int(d.done.Add(1)), d.total)
		if d.claimed.covers(names[i]) {
			return nil
		}
		f, err := d.readOne(ctx, names[i])
		if err != nil {
			return err
		}
		if d.keep || f.header != nil {
			files[i] = f
		}
		return d.count(f)
	})
	if err != nil {
		return err
	}
	files = slices.DeleteFunc(files, func(f *file) bool { return f == nil })
	for _, f := range files {
		d.read[f.path] = f
		if f.header != nil {
			d.claimed[path.Dir(f.path)] = true
		}
	}
	for _, f := range files {
		d.add(f)
	}
	return nil
}

func (d *discovery) count(f *file) error {
	n := len(f.members)
	if f.pkg != nil {
		n++
	}
	if d.packages.Add(int64(n)) > MaxPackages {
		return errTooMany
	}
	return nil
}

func (d *discovery) add(f *file) {
	// A manifest's neighbours were read with it, and turn out to be its content.
	if f.header == nil && d.claimed.covers(f.path) {
		return
	}
	d.found = append(d.found, f)
	for _, member := range f.members {
		if d.policy.Reads(member.path) {
			d.found = append(d.found, member)
		}
	}
}

func (d *discovery) readOne(ctx context.Context, name string) (*file, error) {
	blob, err := d.tree.src.BlobID(name)
	if err != nil {
		return nil, err
	}
	before := d.files[name]
	f := before
	if !d.isCurrent(before, blob) {
		f, err = d.readFile(ctx, name)
		if err != nil {
			return nil, err
		}
		f.blob = blob
	}
	if f.header != nil {
		scope := d.scopeOf(name)
		if d.Outline {
			scope.depth = outline
		}
		return f.withFolder(ctx, d.tree, before, scope)
	}
	return f, nil
}

// isCurrent reports whether reading f again would give the same.
func (d *discovery) isCurrent(f *file, blob string) bool {
	rescoped := func(member *file) bool { return member.scope != d.scopeOf(member.path) }
	return f != nil && f.blob == blob && !slices.ContainsFunc(f.members, rescoped)
}

func (d *discovery) readFile(ctx context.Context, name string) (*file, error) {
	if d.tree.isSidecar(name) {
		return &file{path: name, source: d.newSource()}, nil
	}
	if archive.HasExtension(name) {
		return d.readArchive(ctx, name)
	}
	source := d.newSource()
	doc, err := d.tree.parse(name, source)
	return recognise(name, doc, source), err
}

func (c *Cache) newSource() jsonc.SourceID { return jsonc.SourceID(c.sources.Add(1)) }

func (d *discovery) scopeOf(name string) scope {
	s := scope{depth: whole, ownFilesOnly: d.policy.OwnFilesOnly}
	if d.policy.Reference.Match(name) {
		s.depth = outline
	}
	return s
}
