package loaded

import (
	"bytes"
	"maps"
	"path"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/refs"
)

// A copy is two lines of JSON: the file that defines the package, and these notes.
type notes struct {
	// Name is that of the defining file, within its folder.
	Name    string       `json:"name,omitzero"`
	Parents []parentNote `json:"parents,omitempty"`
	Files   []fileNote   `json:"files,omitempty"`
	Parts   []partNote   `json:"parts,omitempty"`
}

type parentNote struct {
	Kind   string   `json:"kind"`
	Name   string   `json:"name"`
	Local  string   `json:"local,omitzero"`
	Value  string   `json:"value,omitzero"`
	Line   []string `json:"line,omitempty"`
	Unsure bool     `json:"unsure,omitzero"`
}

type fileNote struct {
	Name string `json:"name"`
	Blob string `json:"blob"`
}

type partNote struct {
	Kind       string `json:"kind"`
	Key        string `json:"key"`
	Digest     string `json:"digest"`
	UID        string `json:"uid,omitzero"`
	ParentUID  string `json:"parentUid,omitzero"`
	ParentKey  string `json:"parentKey,omitzero"`
	Replaces   bool   `json:"replaces,omitzero"`
	StoresData bool   `json:"storesData,omitzero"`
	// Columns are a UID, a name and a type each. They are absent if not known.
	Columns *[][3]string `json:"columns,omitzero"`
	Date    *string      `json:"date,omitzero"`
}

// Encode returns the copy that the state keeps of c.
func (c *Content) Encode() []byte {
	var n notes
	if c.Pkg.IsFolder() {
		n.Name = path.Base(c.Pkg.Path)
	}
	parents := c.Parents()
	for _, id := range slices.SortedFunc(maps.Keys(parents), manifest.CompareIDs) {
		p := parents[id]
		n.Parents = append(n.Parents, parentNote{p.Kind, p.Key, p.Local, p.Value.String(), p.Line, p.Unsure})
	}
	for _, f := range c.Pkg.Files {
		n.Files = append(n.Files, fileNote{f.Name, f.Blob})
	}
	for _, part := range c.Pkg.Parts {
		n.Parts = append(n.Parts, noteOf(part))
	}
	text, _ := json.Marshal(n, jsontext.AllowInvalidUTF8(true)) // nothing else in notes can fail
	data := c.Pkg.Root.AppendLine(make([]byte, 0, c.Pkg.Root.Size()+len(text)))
	return append(append(data, text...), '\n')
}

func noteOf(part manifest.Part) partNote {
	n := partNote{Kind: part.Kind, Key: part.Key, Digest: part.Digest, UID: part.UID, Replaces: part.Replaces, StoresData: part.StoresData}
	if part.Parent != nil {
		n.ParentUID, n.ParentKey = part.Parent.UID, part.Parent.Key
	}
	if part.ColumnsKnown {
		columns := make([][3]string, len(part.Columns))
		for i, c := range part.Columns {
			columns[i] = [3]string{c.UID, c.Name, c.Type}
		}
		n.Columns = &columns
	}
	if part.Dated != nil {
		n.Date = &part.Dated.Text
	}
	return n
}

func (n partNote) part() manifest.Part {
	part := manifest.Part{ID: manifest.ID{Kind: n.Kind, Key: n.Key}, Digest: n.Digest, UID: n.UID, Replaces: n.Replaces, StoresData: n.StoresData}
	if n.ParentUID != "" || n.ParentKey != "" {
		part.Parent = &manifest.Parent{UID: n.ParentUID, Key: n.ParentKey}
	}
	if n.Columns != nil {
		part.ColumnsKnown = true
		for _, c := range *n.Columns {
			part.Columns = append(part.Columns, manifest.Column{UID: c[0], Name: c[1], Type: c[2]})
		}
	}
	if n.Date != nil {
		part.Dated = &manifest.Date{Text: *n.Date}
	}
	return part
}

// Decode reads the copy of a release, or returns nil. source must differ from
// that of any other package in use.
func Decode(data []byte, r *Release, source jsonc.SourceID) *Content {
	root, rest, _ := bytes.Cut(data, []byte("\n"))
	var n notes
	if json.Unmarshal(rest, &n) != nil {
		return nil
	}
	pkg := manifest.Reread(n.Name, root, source)
	if pkg == nil {
		return nil
	}
	pkg.Digest = r.Digest
	for _, f := range n.Files {
		pkg.Files = append(pkg.Files, manifest.File{Name: f.Name, Blob: f.Blob})
	}
	for _, part := range n.Parts {
		pkg.Parts = append(pkg.Parts, part.part())
	}
	return newContent(pkg, func() (parents []refs.Parent) {
		for _, p := range n.Parents {
			value, _ := jsonc.Parse([]byte(p.Value), source) // absent if there is none
			parents = append(parents, refs.Parent{ID: manifest.ID{Kind: p.Kind, Key: p.Name}, Local: p.Local, Value: value, Line: p.Line, Unsure: p.Unsure})
		}
		return parents
	})
}
