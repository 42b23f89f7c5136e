package manifest_test

import (
	"context"
	"crypto/sha1"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/policy"
)

// A rig is a source with Git's blob IDs, and a cache that lasts between discoveries.
type rig struct {
	*testing.T
	files map[string]string
	// unfetched are the files that a partial clone would lack.
	unfetched []string
	cache     manifest.Cache
	tree      *manifest.Tree

	mu     sync.Mutex
	opened []string // by the last discovery
}

func (r *rig) Walk(_ context.Context, visit func(string, fs.FileMode)) error {
	for name := range r.files {
		visit(name, 0)
	}
	return nil
}

func (r *rig) BlobID(name string) (string, error) {
	return fmt.Sprintf("%x", sha1.Sum(fmt.Appendf(nil, "blob %d\x00%s", len(r.files[name]), r.files[name]))), nil
}

type notFetched struct{ error }

func (notFetched) NotFetched() bool { return true }

func (r *rig) Open(name string) (io.ReadCloser, int64, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.opened = append(r.opened, name)
	if slices.Contains(r.unfetched, name) {
		return nil, 0, fmt.Errorf("cannot read: %w", notFetched{io.ErrUnexpectedEOF})
	}
	return io.NopCloser(strings.NewReader(r.files[name])), int64(len(r.files[name])), nil
}

func (r *rig) tryDiscover(toml string) (*manifest.Repository, error) {
	r.Helper()
	pol, faults := policy.Parse([]byte(toml), "")
	tree, err := manifest.List(r.Context(), r, nil)
	if err != nil || len(faults) > 0 {
		r.Fatal(err, faults)
	}
	r.tree, r.opened = tree, nil
	defer func() { slices.Sort(r.opened) }()
	return r.cache.Discover(r.Context(), tree, pol, func(int, int) {})
}

func (r *rig) discover(toml string) *manifest.Repository {
	r.Helper()
	repo, err := r.tryDiscover(toml)
	if err != nil {
		r.Fatal(err)
	}
	return repo
}

// want compares values by how they print.
func (r *rig) want(got any, want string) {
	r.Helper()
	if fmt.Sprint(got) != want {
		r.Errorf("got %v, want %s", got, want)
	}
}

// faults lists the faults of a repository as code, file and line.
func faults(repo *manifest.Repository) (list []string) {
	all := slices.Clone(repo.Faults)
	for _, p := range repo.Packages {
		all = append(all, p.InstallFaults...)
	}
	for _, d := range all.Settle(policy.Default().Strictness) {
		list = append(list, fmt.Sprintf("%s %s %s:%d", d.Severity, d.Code, d.File, d.Line))
	}
	return list
}

func descriptor(name string) string {
	return fmt.Sprintf(`{"Descriptor": {"Name": %q, "Maintainer": "Us", "ModifiedOnUtc": "\/Date(1)\/"}}`, name)
}

const (
	entityDescriptor = `{"Descriptor": {"ManagerName": "EntitySchemaManager"}}`
	entityMetadata   = `+ MetaData.Schema.D2 {"UId": "aaaaaaaa-0000-0000-0000-000000000001", "A2": "Total", "S2": "money"}`
	lfsPointer       = "version https://git-lfs.github.com/spec/v1\noid sha256:0123\nsize 9\n"
	conflict         = "first\n<<<<<<< HEAD\nours\n=======\ntheirs\n>>>>>>> topic\n"
)
