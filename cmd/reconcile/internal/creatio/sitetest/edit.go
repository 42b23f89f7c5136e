package sitetest

import (
	"crypto/rand"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// WriteFile adds or changes a file of a package, as a person on the site would. The
// file's schema is then marked as changed. Writing descriptor.json makes a new package.
func (s *Site) WriteFile(name, file, content string) error {
	return s.edit(name, file, func(files map[string]string) { files[file] = content })
}

// DeleteFile deletes a file or a folder of a package, as a person on the site would.
func (s *Site) DeleteFile(name, file string) error {
	return s.edit(name, file, func(files map[string]string) {
		maps.DeleteFunc(files, func(other, _ string) bool { return other == file || strings.HasPrefix(other, file+"/") })
	})
}

// Unmark marks each schema of a package as unchanged, so that an install may overwrite it.
func (s *Site) Unmark(name string) {
	s.Visit(name, func(p *Package) {
		for i := range p.Schemas {
			p.Schemas[i].IsChanged = false
		}
	})
}

func (s *Site) edit(name, file string, change func(files map[string]string)) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	old := &Package{}
	if i := s.index(name); i >= 0 {
		old = s.packages[i]
	}
	files := map[string]string{}
	maps.Copy(files, old.Files)
	change(files)
	p, err := packageOf(files)
	if err != nil {
		return fmt.Errorf("%s would have no usable descriptor.json: %w", name, err)
	}
	for i, schema := range p.Schemas {
		if j := old.schemaIndex(schema.Name); j >= 0 {
			p.Schemas[i] = old.Schemas[j]
		}
		if schemaOf(file) == schema.Name {
			p.Schemas[i].Checksum, p.Schemas[i].IsChanged = rand.Text(), true
		}
	}
	s.put(p)
	return nil
}

func (p *Package) schemaIndex(name string) int {
	return slices.IndexFunc(p.Schemas, func(s Schema) bool { return s.Name == name })
}

// schemaOf returns Order for Schemas/Order/… and for Resources/Order.Entity/…, and otherwise "".
func schemaOf(file string) string {
	top, rest, _ := strings.Cut(file, "/")
	if top != "Schemas" && top != "Resources" {
		return ""
	}
	folder, _, _ := strings.Cut(rest, "/")
	name, _, _ := strings.Cut(folder, ".")
	return name
}

// keepEdits takes over the old package's schemas that are marked as changed, and
// returns their names.
func (p *Package) keepEdits(old *Package) (kept []string) {
	for _, schema := range old.Schemas {
		if schema.IsChanged {
			kept = append(kept, schema.Name)
			p.Schemas = append(slices.DeleteFunc(p.Schemas, func(s Schema) bool { return s.Name == schema.Name }), schema)
		}
	}
	isKept := func(file, _ string) bool { return slices.Contains(kept, schemaOf(file)) }
	maps.DeleteFunc(p.Files, isKept)
	for file, content := range old.Files {
		if isKept(file, content) {
			p.Files[file] = content
		}
	}
	return kept
}
