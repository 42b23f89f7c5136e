package manifest

import (
	"context"
	"crypto/sha1"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/archive"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// readArchive reads the packages of an archive as if they were folders. A fault
// of the archive gives a wreck; an error means that the source failed.
func (d *discovery) readArchive(ctx context.Context, name string) (*file, error) {
	members, err := d.unpack(ctx, name)
	fault, isFault := errors.AsType[*archive.Error](err)
	if !isFault {
		return &file{path: name, members: members}, err
	}
	w := &wreck{code: diag.InvalidPackage, fault: &jsonc.Error{Cause: fault.Error(), Fix: "export or pack the package again, and let Git treat it as binary"}}
	switch {
	case fault.Limit:
		w.code, w.fault.Fix = diag.LimitExceeded, "split it"
	case d.tree.isLFSPointer(name):
		w.code, w.fault = diag.LFSPointer, &jsonc.Error{Cause: "the archive is a Git LFS pointer", Fix: fixPointer}
	}
	w.key = keyByName(name)
	return &file{path: name, source: d.newSource(), wreck: w}, nil
}

func (t *Tree) isLFSPointer(name string) bool {
	found, _ := t.inspect(".", name) // a failure says no more than "no"
	return found.lfsPointer
}

// isSidecar reports whether a file is macOS's "._NAME", by its name and by the first
// bytes of the AppleDouble format. Whoever reads the file next meets any failure.
func (t *Tree) isSidecar(name string) bool {
	const magic = "\x00\x05\x16\x07"
	head := make([]byte, len(magic))
	readHead := func(content io.Reader, _ int64) error {
		_, err := io.ReadFull(content, head)
		return err
	}
	return archive.IsNamedAsSidecar(name) && t.withFile(name, readHead) == nil && string(head) == magic
}

// keyByName guesses the package in an archive, or returns "".
func keyByName(name string) string {
	key := strings.TrimSuffix(path.Base(name), path.Ext(name))
	if KeyFault(key) != "" {
		return ""
	}
	return key
}

func (d *discovery) unpack(ctx context.Context, name string) ([]*file, error) {
	packed, err := d.tree.openArchive(name)
	if err != nil {
		return nil, err
	}
	defer packed.Close()
	packages := map[string]*unpacking{}
	err = packed.Walk("", func(e archive.Entry, content io.Reader) error {
		if packages[e.Package] == nil {
			packages[e.Package] = d.newUnpacking(path.Join(name, e.Package))
		}
		return errors.Join(ctx.Err(), packages[e.Package].add(e, content))
	})
	if err != nil {
		return nil, err
	}
	if len(packages) == 0 {
		return nil, errNoPackage
	}
	var members []*file
	for _, inner := range slices.Sorted(maps.Keys(packages)) {
		member, err := packages[inner].finish(packed, inner)
		if err != nil {
			return nil, err
		}
		members = append(members, member)
	}
	return members, nil
}

var errNoPackage = &archive.Error{Cause: "holds no package: none has a descriptor.json or manifest.json at its top"}

// An unpacking is one package of an archive while its files stream past.
type unpacking struct {
	dir    string
	scope  scope
	source jsonc.SourceID
	survey *survey
	header *file
	// scratch carries what is only hashed.
	scratch []byte
}

func (d *discovery) newUnpacking(dir string) *unpacking {
	scope := d.scopeOf(dir + "/descriptor.json")
	return &unpacking{dir: dir, scope: scope, source: d.newSource(), survey: newSurvey(nil, scope.depth), scratch: make([]byte, 32<<10)}
}

// add gives the file the blob ID that it would have in Git, and so the package
// the digest of its folder.
func (u *unpacking) add(e archive.Entry, content io.Reader) error {
	blob := sha1.New()
	fmt.Fprintf(blob, "blob %d\x00", e.Size)
	if err := u.look(e, io.TeeReader(content, blob)); err != nil {
		return err
	}
	if _, err := io.CopyBuffer(blob, content, u.scratch); err != nil {
		return err
	}
	u.survey.files = append(u.survey.files, File{e.Name, hex.EncodeToString(blob.Sum(nil))})
	return nil
}

func (u *unpacking) look(e archive.Entry, content io.Reader) error {
	switch {
	case archive.IsHeader(e.Name):
		doc, err := readDocument(content, e.Size, u.source)
		// As in a folder, a descriptor goes before a manifest.
		if u.header == nil || isDescriptorName(e.Name) {
			u.header = recognise(path.Join(u.dir, e.Name), doc, u.source)
		}
		return err
	case u.scope.depth.reaches(e.Name):
		found, err := inspect(e.Name, e.Size, content)
		u.survey.record(e.Name, found)
		return err
	}
	return nil
}

// finish returns the package's header with the package, or as a wreck.
func (u *unpacking) finish(packed *archive.Reader, inner string) (*file, error) {
	f := u.header
	if f == nil || f.pkg == nil && f.header == nil {
		return u.wreck(), nil
	}
	if f.header != nil {
		var err error
		f, err = f.complete(u.folder(packed, inner))
		if err != nil {
			return nil, err
		}
	}
	f.pkg.packed, f.scope, f.survey = true, u.scope, nil
	if f.pkg.IsFolder() && u.scope.depth == outline {
		f.pkg.Files = []File{} // a site's own packages have a million between them
	}
	return f, nil
}

func (u *unpacking) folder(packed *archive.Reader, inner string) folder {
	keeps := u.header.keeps(u.scope)
	u.survey.files = slices.DeleteFunc(u.survey.files, func(f File) bool { return !keeps(f.Name) })
	slices.SortFunc(u.survey.files, func(a, b File) int { return strings.Compare(a.Name, b.Name) })
	return folder{u.survey, func(w io.Writer, name string) error {
		return packed.Walk(path.Join(inner, name), func(_ archive.Entry, content io.Reader) error {
			_, err := io.Copy(w, content)
			return err
		})
	}}
}

// wreck is always an error, since the policy said that this is a package.
func (u *unpacking) wreck() *file {
	f := u.header
	if f == nil || f.wreck == nil {
		fault := &jsonc.Error{Cause: "the archive has no package's descriptor.json or manifest.json at its top", Fix: "export or pack the package again"}
		f = &file{path: path.Join(u.dir, "descriptor.json"), source: u.source, wreck: &wreck{code: diag.InvalidPackage, fault: fault, key: keyByName(u.dir)}}
	}
	if f.wreck.code == "" {
		f.wreck.code = diag.InvalidJSON
	}
	f.scope = u.scope
	return f
}
