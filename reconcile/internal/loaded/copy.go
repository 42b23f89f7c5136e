package loaded

import (
	"bytes"
	"maps"
	"path"
	"slices"
	"sync"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/patch"
	"github.com/reconcile/reconcile/reconcile/internal/refs"
)

// NotesVersion rises when the notes of a copy gain something. A copy with none has no
// targets or additions, and less about each part.
const NotesVersion = 1

// A copy is two lines of JSON: the file that defines the package, and these notes.
type notes struct {
	Version int `json:"version,omitzero"`
	// Name is that of the defining file, within its folder.
	Name    string       `json:"name,omitzero"`
	Parents []parentNote `json:"parents,omitempty"`
	Targets []TargetNote `json:"targets,omitempty"`
	// Additions are a kind, a key, a property and an entry each.
	Additions [][4]string `json:"additions,omitempty"`
	Files     []fileNote  `json:"files,omitempty"`
	Parts     []PartNote  `json:"parts,omitempty"`
}

type parentNote struct {
	Kind    string       `json:"kind"`
	Name    string       `json:"name"`
	Local   string       `json:"local,omitzero"`
	Value   string       `json:"value,omitzero"`
	Targets []TargetNote `json:"targets,omitempty"`
	Line    []string     `json:"line,omitempty"`
	Unsure  bool         `json:"unsure,omitzero"`
}

type fileNote struct {
	Name string `json:"name"`
	Blob string `json:"blob"`
}

// Encode returns the copy that the state keeps of c.
func (c *Content) Encode() []byte {
	n := notes{Version: NotesVersion, Targets: NoteTargets(c.Targets())}
	if c.Pkg.IsFolder() {
		n.Name = path.Base(c.Pkg.Path)
	}
	parents := c.Parents()
	for _, id := range slices.SortedFunc(maps.Keys(parents), manifest.CompareIDs) {
		p := parents[id]
		n.Parents = append(n.Parents, parentNote{p.Kind, p.Key, p.Local, p.Value.String(), NoteTargets(p.Targets), p.Line, p.Unsure})
	}
	for _, a := range c.Additions() {
		n.Additions = append(n.Additions, [4]string{a.Kind, a.Key, a.Property, a.Entry})
	}
	for _, f := range c.Pkg.Files {
		n.Files = append(n.Files, fileNote{f.Name, f.Blob})
	}
	for _, part := range c.Pkg.Parts {
		n.Parts = append(n.Parts, NotePart(part))
	}
	text, _ := json.Marshal(n, jsontext.AllowInvalidUTF8(true)) // nothing else in notes can fail
	data := c.Pkg.Root.AppendLine(make([]byte, 0, c.Pkg.Root.Size()+len(text)))
	return append(append(data, text...), '\n')
}

// Decode reads the copy of a release, or returns nil, and tells the version of its notes.
// source must differ from that of any other package in use.
func Decode(data []byte, r *Release, source jsonc.SourceID) (c *Content, version int) {
	root, rest, _ := bytes.Cut(data, []byte("\n"))
	var n notes
	if json.Unmarshal(rest, &n) != nil {
		return nil, 0
	}
	pkg := manifest.Reread(n.Name, root, source)
	if pkg == nil {
		return nil, 0
	}
	pkg.Digest = r.Digest
	for _, f := range n.Files {
		pkg.Files = append(pkg.Files, manifest.File{Name: f.Name, Blob: f.Blob})
	}
	for _, part := range n.Parts {
		pkg.Parts = append(pkg.Parts, part.Part())
	}
	return &Content{Pkg: pkg, Parents: sync.OnceValue(n.parents), Additions: n.additions,
		Targets: sync.OnceValue(func() refs.Targets { return ReadTargets(n.Targets) })}, n.Version
}

func (n *notes) parents() map[manifest.ID]refs.Parent {
	parents := map[manifest.ID]refs.Parent{}
	for _, p := range n.Parents {
		id := manifest.ID{Kind: p.Kind, Key: p.Name}
		value, _ := jsonc.Parse([]byte(p.Value), 0) // absent if there is none; no package has the source 0
		parents[id] = refs.Parent{ID: id, Local: p.Local, Value: value, Targets: ReadTargets(p.Targets), Line: p.Line, Unsure: p.Unsure}
	}
	return parents
}

func (n *notes) additions() (list []patch.Addition) {
	for _, a := range n.Additions {
		list = append(list, patch.Addition{ID: manifest.ID{Kind: a[0], Key: a[1]}, Property: a[2], Entry: a[3]})
	}
	return list
}

// A TargetNote is where one reference led, as JSON.
type TargetNote struct {
	Kind string `json:"kind"`
	Text string `json:"text"`
	// Readings are a package and a key each.
	Readings [][2]string `json:"readings"`
	Guessed  bool        `json:"guessed,omitzero"`
}

// NoteTargets is the inverse of [ReadTargets].
func NoteTargets(targets refs.Targets) (list []TargetNote) {
	for _, id := range slices.SortedFunc(maps.Keys(targets), manifest.CompareIDs) {
		n := TargetNote{Kind: id.Kind, Text: id.Key, Guessed: targets[id].Guessed}
		for _, r := range targets[id].Readings {
			n.Readings = append(n.Readings, [2]string{r.Package, r.Key})
		}
		list = append(list, n)
	}
	return list
}

// ReadTargets returns the targets that notes describe.
func ReadTargets(list []TargetNote) refs.Targets {
	targets := make(refs.Targets, len(list))
	for _, n := range list {
		t := dawiso.Target{Guessed: n.Guessed}
		for _, r := range n.Readings {
			t.Readings = append(t.Readings, refs.Ref{Package: r[0], Key: r[1]})
		}
		if t.Readings != nil {
			targets[manifest.ID{Kind: n.Kind, Key: n.Text}] = t
		}
	}
	return targets
}

// A PartNote is a part of a folder package, as JSON.
type PartNote struct {
	Kind       string `json:"kind,omitzero"`
	Key        string `json:"key,omitzero"`
	Digest     string `json:"digest,omitzero"`
	UID        string `json:"uid,omitzero"`
	Serial     string `json:"serial,omitzero"`
	ParentUID  string `json:"parentUid,omitzero"`
	ParentKey  string `json:"parentKey,omitzero"`
	Replaces   bool   `json:"replaces,omitzero"`
	StoresData bool   `json:"storesData,omitzero"`
	// Columns and Changed are a UID, a name and a type each. Columns are absent if not known.
	Columns    *[][3]string `json:"columns,omitzero"`
	Changed    [][3]string  `json:"changed,omitempty"`
	MetadataID string       `json:"metadata,omitzero"`
	Date       *string      `json:"date,omitzero"`
	Gist       string       `json:"gist,omitzero"`
}

// NotePart is the inverse of [PartNote.Part].
func NotePart(part manifest.Part) PartNote {
	n := PartNote{Kind: part.Kind, Key: part.Key, Digest: part.Digest, UID: part.UID, Serial: part.Serial, Replaces: part.Replaces,
		StoresData: part.StoresData, MetadataID: part.MetadataID, Gist: part.Gist}
	if part.Parent != nil {
		n.ParentUID, n.ParentKey = part.Parent.UID, part.Parent.Key
	}
	triples := func(columns []manifest.Column) [][3]string {
		list := make([][3]string, len(columns))
		for i, c := range columns {
			list[i] = [3]string{c.UID, c.Name, c.Type}
		}
		return list
	}
	if part.Metadata != nil {
		n.Columns, n.Changed = new(triples(part.Metadata.Columns)), triples(part.Metadata.Changed)
	}
	if part.Dated != nil {
		n.Date = &part.Dated.Text
	}
	return n
}

// Part returns the part that the note describes.
func (n PartNote) Part() manifest.Part {
	part := manifest.Part{ID: manifest.ID{Kind: n.Kind, Key: n.Key}, Digest: n.Digest, UID: n.UID, Serial: n.Serial, Replaces: n.Replaces,
		StoresData: n.StoresData, MetadataID: n.MetadataID, Gist: n.Gist}
	if n.ParentUID != "" || n.ParentKey != "" {
		part.Parent = &manifest.Parent{UID: n.ParentUID, Key: n.ParentKey}
	}
	columns := func(triples [][3]string) (list []manifest.Column) {
		for _, c := range triples {
			list = append(list, manifest.Column{UID: c[0], Name: c[1], Type: c[2]})
		}
		return list
	}
	if n.Columns != nil {
		part.Metadata = &manifest.Metadata{Columns: columns(*n.Columns), Changed: columns(n.Changed)}
	}
	if n.Date != nil {
		part.Dated = &manifest.Date{Text: *n.Date}
	}
	return part
}
