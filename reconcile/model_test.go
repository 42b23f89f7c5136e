package reconcile_test

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile"
)

// A model is a platform that knows only the files that it is given. It shares no
// code with the engine.
type model struct {
	packages map[string]*hosted
	// loads counts the calls that took effect, and so dates each package.
	loads int
	// data is what people have stored, and lost what calls have destroyed of it.
	data map[datum]bool
	lost []datum
}

// A hosted package is one as the platform has it.
type hosted struct {
	dawisoPackage
	loaded int
	// parents has what each extends led to when the package was loaded.
	parents map[string]entry
	// uid and entities are those of a Creatio package: its columns by entity.
	uid      string
	entities map[string][]string
}

// A datum is a place where people can store something. It lasts while all of its
// fields stay the same.
type datum struct{ pkg, kind, asset, part, version string }

func newModel() *model {
	return &model{packages: map[string]*hosted{theirBase.Key: {dawisoPackage: theirBase}}, data: map[datum]bool{}}
}

func (m *model) load(call *reconcile.Call) error {
	m.loads++
	p, err := m.read(call)
	if err != nil {
		return err
	}
	for _, name := range append([]string{call.Package}, call.OtherNames...) {
		delete(m.packages, name)
	}
	if call.Action != reconcile.Remove {
		m.packages[call.Package] = p
		m.sendDeletes(p)
	}
	holdings := m.holdings()
	m.destroy(func(d datum) bool { return !holdings[d] && !m.isTable(d) })
	return nil
}

func (m *model) read(call *reconcile.Call) (*hosted, error) {
	p := &hosted{loaded: m.loads, parents: map[string]entry{}, entities: map[string][]string{}}
	var file struct {
		dawisoFile
		Descriptor struct{ UID, Name string }
	}
	name := call.File
	if !strings.HasSuffix(name, ".json") {
		name = filepath.Join(name, "descriptor.json")
	}
	data, err := os.ReadFile(name)
	if err = errors.Join(err, json.Unmarshal(data, &file)); err != nil {
		return nil, err
	}
	p.dawisoPackage, p.uid = file.Package, file.Descriptor.UID
	if key := cmp.Or(p.Key, file.Descriptor.Name); key != call.Package && !slices.Contains(call.OtherNames, key) {
		return nil, fmt.Errorf("the file is that of %s", key)
	}
	for _, o := range p.Assets.ObjectTypes {
		for i, a := range o.AttributeTypes {
			if meant := readings(p.dawisoPackage, a.Key); len(meant) > 0 && !strings.Contains(a.Key, "#") {
				a.Key = meant[0]
			}
			o.AttributeTypes[i].Key = strings.TrimPrefix(a.Key, p.Key+"#")
		}
	}
	for _, a := range p.Assets.AttributeTypes {
		if a.Extends != "" {
			p.parents[a.Extends], _ = m.attribute(a.Extends)
		}
	}
	schemas, _ := filepath.Glob(filepath.Join(call.File, "Schemas", "*"))
	for _, folder := range schemas {
		data, _ := os.ReadFile(filepath.Join(folder, "metadata.json"))
		p.entities[filepath.Base(folder)] = regexp.MustCompile(`Column\d", "S2": "[^"]+`).FindAllString(string(data), -1)
	}
	return p, nil
}

// sendDeletes destroys what a patch deletes, even if something adds it again.
func (m *model) sendDeletes(p *hosted) {
	for _, a := range p.Assets.AttributeTypes {
		if a.Action == "delete" {
			m.destroy(func(d datum) bool { return d.pkg == p.BasePackageKey && d.kind == "attributeTypes" && d.asset == a.Key })
		}
	}
	for _, o := range p.Assets.ObjectTypes {
		for _, a := range o.AttributeTypes {
			if a.Action == "delete" {
				m.destroy(func(d datum) bool { return d.pkg == p.BasePackageKey && d.part == a.Key })
			}
		}
	}
}

func (m *model) destroy(gone func(datum) bool) {
	for d := range m.data {
		if gone(d) {
			m.lost = append(m.lost, d)
			delete(m.data, d)
		}
	}
}

// isTable reports whether d lies in the table of an entity that no package has just
// now. A site keeps that, so an entity can move.
func (m *model) isTable(d datum) bool {
	for _, p := range m.packages {
		if _, has := p.entities[d.asset]; has {
			return false
		}
	}
	return strings.HasPrefix(d.asset, "Entity")
}

// A folded base has its attributes by key, and its one object type.
type folded struct {
	attributes map[string]entry
	suppliers  map[string]string
	object     entry
}

// patchesOf puts the patches of a base in the order that their names give.
func (m *model) patchesOf(base string) (patches []*hosted) {
	for _, key := range slices.Sorted(maps.Keys(m.packages)) {
		if p := m.packages[key]; p.BasePackageKey == base {
			patches = append(patches, p)
		}
	}
	return patches
}

func (m *model) fold(base string) folded {
	f := folded{attributes: map[string]entry{}, suppliers: map[string]string{}}
	if m.packages[base] == nil {
		return f
	}
	for _, p := range append([]*hosted{m.packages[base]}, m.patchesOf(base)...) {
		for _, a := range p.Assets.AttributeTypes {
			old, has := f.attributes[a.Key]
			switch {
			case a.Action == "delete":
				delete(f.attributes, a.Key)
			case a.Action == "update" && has:
				old.Unit = a.Unit
				f.attributes[a.Key] = old
			case a.Action != "update" && !has:
				a.Type, a.Unit = cmp.Or(a.Type, p.parents[a.Extends].Type), p.parents[a.Extends].Unit
				f.attributes[a.Key], f.suppliers[a.Key] = a, p.Key
			}
		}
		for _, o := range p.Assets.ObjectTypes {
			f.object = patchObject(f.object, o)
		}
	}
	return f
}

func patchObject(o, change entry) entry {
	if change.Action == "" {
		return change
	}
	if change.AttributeTypes[0].Action == "" {
		o.AttributeTypes = change.AttributeTypes
		return o
	}
	for _, a := range change.AttributeTypes {
		o.AttributeTypes = slices.DeleteFunc(slices.Clone(o.AttributeTypes), func(other entry) bool { return other.Key == a.Key })
		if a.Action == "add" {
			o.AttributeTypes = append(o.AttributeTypes, a)
		}
	}
	return o
}

func (m *model) attribute(reference string) (entry, bool) {
	base, key, _ := strings.Cut(reference, "#")
	a, ok := m.fold(base).attributes[key]
	return a, ok
}

// holdings returns every place where people can store something now.
func (m *model) holdings() map[datum]bool {
	places := map[datum]bool{}
	for key, p := range m.packages {
		for name, columns := range p.entities {
			places[datum{asset: name}] = true
			for _, column := range columns {
				places[datum{asset: name, part: column[:len("Column0")], version: column}] = true
			}
		}
		f := m.fold(key)
		if p.BasePackageKey != "" {
			continue
		}
		if !p.AutoInstall {
			places[datum{pkg: cmp.Or(p.uid, key)}] = true
		}
		for _, a := range f.attributes {
			places[datum{pkg: key, kind: "attributeTypes", asset: a.Key, version: a.Type + a.Extends + f.suppliers[a.Key]}] = true
		}
		if f.object.Key != "" && f.object.State == "" {
			places[datum{pkg: key, kind: "objectTypes", asset: objectType}] = true
		}
		for _, a := range f.object.AttributeTypes {
			places[datum{pkg: key, kind: "objectTypes", asset: objectType, part: a.Key}] = true
		}
	}
	return places
}

// dropTables counts as lost the table of each entity that has left, unless the
// commit has it on its way to another package.
func (m *model) dropTables(commit memory) {
	names := strings.Join(slices.Collect(maps.Keys(commit)), " ")
	maps.DeleteFunc(m.data, func(d datum, _ bool) bool { return m.isTable(d) && strings.Contains(names, d.asset) })
	m.destroy(m.isTable)
}

// broken lists the dependencies, and references between packages, that lead nowhere.
func (m *model) broken() (list []string) {
	for key, p := range m.packages {
		for _, dep := range append([]string{p.BasePackageKey}, p.DependsOn...) {
			if dep != "" && m.packages[dep] == nil {
				list = append(list, key+" needs "+dep)
			}
		}
		if p.BasePackageKey != "" {
			continue
		}
		for _, a := range m.fold(key).object.AttributeTypes {
			if _, ok := m.attribute(a.Key); !ok && strings.Contains(a.Key, "#") {
				list = append(list, key+" uses "+a.Key)
			}
		}
	}
	return list
}

// unsettled lists what is wrong with a platform on which a plan has ended.
func (m *model) unsettled() []string {
	list := m.broken()
	for key, p := range m.packages {
		for reference, inherited := range p.parents {
			if now, _ := m.attribute(reference); now.Type != inherited.Type || now.Unit != inherited.Unit {
				list = append(list, fmt.Sprintf("%s was loaded before %s had its final form", key, reference))
			}
		}
		if beneath := m.packages[p.RunAfter]; p.RunAfter != "" && (beneath == nil || beneath.loaded > p.loaded) {
			list = append(list, fmt.Sprintf("%s was not loaded after %s", key, p.RunAfter))
		}
	}
	return list
}
