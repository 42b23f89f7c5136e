package manifest

import (
	"cmp"
	"path"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/creatio"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// The kinds of part in a Creatio package.
const (
	schemaKind = creatio.SchemaKind
	dataKind   = "data"
	scriptKind = "sqlScripts"
)

// A member says what a file of a Creatio package is to the part that has it.
type member struct {
	part ID
	// name is relative to the part's folder. It is "" for a resource, which lies elsewhere.
	name string
}

// memberOf places a file, and reports whether it belongs to any part.
func memberOf(file string) (member, bool) {
	top, rest, _ := strings.Cut(strings.ToValidUTF8(file, "\ufffd"), "/")
	key, name, inFolder := strings.Cut(rest, "/")
	var m member
	switch {
	case !inFolder:
	case strings.EqualFold(top, "Schemas"):
		m = member{ID{schemaKind, key}, name}
	case strings.EqualFold(top, "Data"):
		m = member{ID{dataKind, key}, name}
	case strings.EqualFold(top, "SqlScripts"):
		m = member{ID{scriptKind, key}, name}
	case strings.EqualFold(top, "Resources"): // Resources/Contact.Entity/ holds the captions of the schema Contact.
		m.part = ID{schemaKind, strings.TrimSuffix(key, path.Ext(key))}
	}
	return m, m.part.Key != ""
}

func (m member) isDescriptor() bool { return strings.EqualFold(m.name, "descriptor.json") }

func (m member) isSchemaDescriptor() bool { return m.part.Kind == schemaKind && m.isDescriptor() }

func (m member) isMetadata() bool {
	return m.part.Kind == schemaKind && strings.EqualFold(m.name, "metadata.json")
}

// LacksDescriptor reports whether p is the folder of a schema, with nothing in it
// to tell a site so. It knows only for a part that was read from a repository.
func (p Part) LacksDescriptor() bool {
	m, _ := memberOf(p.File)
	return p.Kind == schemaKind && m.part == p.ID && !m.isDescriptor()
}

// partFiles gathers the files of one part, and what they say.
type partFiles struct {
	files      []File
	defined    bool // by more than resources
	describer  string
	descriptor *creatio.Descriptor
	metadata   *creatio.Metadata
	metadataID string
	// garbled is the metadata, if it cannot be read. isTorn is set if the descriptor cannot.
	garbled string
	isTorn  bool
	gists   []File // of a data binding, each with its gist in place of its blob
}

func (r reader) readCreatioParts(content folder) error {
	var order []ID
	parts := map[ID]*partFiles{}
	for _, f := range r.Files {
		m, ok := memberOf(f.Name)
		if !ok {
			continue
		}
		if parts[m.part] == nil {
			parts[m.part] = new(partFiles)
		}
		p := parts[m.part]
		if !p.defined && m.name != "" {
			p.defined = true
			order = append(order, m.part)
		}
		p.add(f, m, content.findings[f.Name])
	}
	for _, id := range order {
		r.Parts = append(r.Parts, r.creatioPart(id, parts[id]))
		r.checkMetadata(id, parts[id])
	}
	return nil
}

func (p *partFiles) add(f File, m member, found finding) {
	p.files = append(p.files, f)
	if m.part.Kind == dataKind {
		p.gists = append(p.gists, File{f.Name, cmp.Or(found.gist, f.Blob)})
	}
	if m.isDescriptor() {
		p.describer, p.descriptor, p.isTorn = f.Name, found.descriptor, found.garbled
	}
	if m.isMetadata() {
		p.metadata, p.metadataID = found.metadata, f.Blob
	}
	if m.isMetadata() && found.garbled {
		p.garbled = f.Name
	}
}

// creatioPart takes what it can from a part's files. The package is installed
// byte for byte, so one that does not parse is the platform's concern.
func (r reader) creatioPart(id ID, p *partFiles) Part {
	part := Part{ID: id, Digest: partDigest(p.files), File: p.describer}
	if part.File == "" {
		part.File = p.files[len(p.files)-1].Name // resources sort first
	}
	descriptor, file := p.descriptor, path.Join(r.Dir, part.File)
	if descriptor == nil {
		descriptor = new(creatio.Descriptor)
	}
	switch id.Kind {
	case dataKind:
		part.Dated, part.Gist = r.dateOf(descriptor, file), partDigest(p.gists)
	case schemaKind:
		part.UID, part.UIDPos, part.Replaces = descriptor.UID, descriptor.UIDPos, descriptor.Replaces
		if parent := descriptor.Parent; parent != nil {
			part.Parent = &Parent{UID: parent.UID, Key: parent.Name, At: r.in(file, parent.Pos)}
		}
		// A site takes a folder with no descriptor for no schema at all.
		part.StoresData = p.describer != "" && mayBeEntity(descriptor, p.metadata)
		if part.StoresData {
			part.Metadata, part.MetadataID = p.metadata, p.metadataID
		}
	}
	return part
}

func (r reader) checkMetadata(id ID, p *partFiles) {
	if id.Kind == schemaKind && p.isTorn && mayBeEntity(new(creatio.Descriptor), p.metadata) {
		at := r.in(path.Join(r.Dir, p.describer), jsonc.Pos{})
		r.InstallFaults.Add(diag.UnreadableFile, at, "the descriptor of %s cannot be read, so it counts as an entity with no UId", id.Key).
			Fix("export the schema from Creatio again, or undo the last edit to its descriptor").Severity = diag.Warning
	}
	isEntity := p.descriptor != nil && p.descriptor.IsEntity()
	if isEntity && p.garbled != "" {
		at := r.in(path.Join(r.Dir, p.garbled), jsonc.Pos{})
		r.InstallFaults.Add(diag.UnreadableFile, at, "the columns of %s cannot be read, so any change to this file counts as a loss", id.Key).
			Fix("export the schema from Creatio again, or undo the last edit to its metadata").Severity = diag.Warning
	}
}

// mayBeEntity errs towards yes, since no guard watches a schema that stores nothing.
func mayBeEntity(descriptor *creatio.Descriptor, metadata *creatio.Metadata) bool {
	if descriptor.Manager != "" {
		return descriptor.IsEntity()
	}
	return metadata == nil || !metadata.NoEntity
}

// dateOf returns nil for a descriptor with no date.
func (r reader) dateOf(descriptor *creatio.Descriptor, file string) *Date {
	if descriptor.Modified == "" {
		return nil
	}
	return &Date{Text: descriptor.Modified, At: r.in(file, descriptor.ModifiedPos)}
}

// in is At for any file of the package.
func (r reader) in(file string, pos jsonc.Pos) diag.Place {
	return diag.Place{Package: r.Key, File: file, Line: pos.Line, Column: pos.Column}
}
