package sitetest

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"path"
	"slices"
	"strings"
	"time"
)

// A Package is one that the site has.
type Package struct {
	Name, UID, Version string
	Schemas            []Schema
	Files              map[string]string
	HasSmartActivation bool
}

// A Schema is a part of a package.
type Schema struct {
	Name, UID, Checksum string
	// ModifiedOn is the start of 2026 unless it is set.
	ModifiedOn time.Time
	// IsChanged marks a schema that was edited on the site. No install overwrites it.
	IsChanged bool
}

func (s *Site) index(name string) int {
	return slices.IndexFunc(s.packages, func(p *Package) bool { return p.Name == name })
}

// put goes by the UId, so a known name under a new one makes a second package.
func (s *Site) put(p *Package) {
	s.packages = append(slices.DeleteFunc(s.packages, func(old *Package) bool { return old.UID == p.UID }), p)
}

func (s *Site) upload(w http.ResponseWriter, r *http.Request) {
	name, total := r.URL.Query().Get("fileName"), r.URL.Query().Get("totalFileLength")
	chunk, err := io.ReadAll(r.Body)
	if strings.HasPrefix(r.Header.Get("Content-Range"), "bytes 0-") {
		s.uploads[name] = nil
	}
	first := len(s.uploads[name])
	inOrder := r.Header.Get("Content-Range") == fmt.Sprintf("bytes %d-%d/%s", first, first+len(chunk)-1, total)
	labelled := r.Header.Get("Content-Disposition") == "attachment; filename="+name && r.URL.Query().Get("mimeType") == "application/gzip"
	if err != nil || len(chunk) > 1<<20 || !inOrder || !labelled {
		verdict(w, "bad chunk")
		return
	}
	s.uploads[name] = append(s.uploads[name], chunk...)
	verdict(w, "")
}

func (s *Site) backUp(w http.ResponseWriter, r *http.Request) {
	var given struct{ Code, ZipPackageName string }
	if !decode(w, r, &given) {
		return
	}
	if s.uploads[given.ZipPackageName] == nil {
		verdict(w, "no such upload")
		return
	}
	s.done(w, "back up "+given.Code)
}

func (s *Site) install(w http.ResponseWriter, r *http.Request) {
	var name string
	if !decode(w, r, &name) {
		return
	}
	p, err := readPackage(s.uploads[name])
	if err != nil {
		verdict(w, err.Error())
		return
	}
	if p.HasSmartActivation {
		verdict(w, "Object reference not set to an instance of an object.")
		return
	}
	faults := s.save(p)
	s.log += strings.Join(slices.Concat([]string{"Saving " + p.Name}, faults, []string{"Package installation finished\r\n"}), "\r\n")
	s.afterChange()
	if len(faults) > 0 {
		s.events = append(s.events, "refuse "+p.Name)
		verdict(w, "Packages installation failed")
		return
	}
	s.done(w, "install "+p.Name)
}

// save keeps a package whatever its faults, and returns the log's lines for those.
// It compiles only if the package's code has changed.
func (s *Site) save(p *Package) (faults []string) {
	old := &Package{}
	if i := slices.IndexFunc(s.packages, func(other *Package) bool { return other.UID == p.UID }); i >= 0 {
		old = s.packages[i]
	}
	for _, name := range p.keepEdits(old) {
		faults = append(faults, fmt.Sprintf("Unable to install Schema %q, because the element has been modified locally.", name))
	}
	s.put(p)
	if maps.Equal(old.code(), p.code()) {
		return faults
	}
	for _, e := range s.compilerErrors() {
		faults = append(faults, fmt.Sprintf("%s(%d,%d) error %s: %s", e.FileName, e.Line, e.Column, e.ErrorNumber, e.ErrorText))
	}
	return faults
}

func (s *Site) delete(w http.ResponseWriter, r *http.Request) {
	var name string
	if !decode(w, r, &name) {
		return
	}
	i := s.index(name)
	if i < 0 {
		verdict(w, "no such package")
		return
	}
	s.packages = slices.Delete(s.packages, i, i+1)
	s.afterChange()
	s.done(w, "delete "+name)
}

func readPackage(archive []byte) (*Package, error) {
	files, err := Unpack(archive)
	if err != nil {
		return nil, err
	}
	return packageOf(files)
}

func packageOf(files map[string]string) (*Package, error) {
	var file struct {
		Descriptor struct {
			Name, UID, PackageVersion string
			InstallBehavior           int
		}
	}
	if err := json.Unmarshal([]byte(strings.TrimPrefix(files["descriptor.json"], "\ufeff")), &file); err != nil {
		return nil, err
	}
	p := &Package{Name: file.Descriptor.Name, UID: file.Descriptor.UID, Version: file.Descriptor.PackageVersion, Files: files}
	p.HasSmartActivation = file.Descriptor.InstallBehavior == 1
	for name := range files {
		if isSchema, _ := path.Match("Schemas/*/descriptor.json", name); isSchema {
			p.Schemas = append(p.Schemas, readSchema(path.Base(path.Dir(name)), files[name]))
		}
	}
	return p, nil
}

func readSchema(folder, descriptor string) Schema {
	var file struct{ Descriptor struct{ Name, UID string } }
	_ = json.Unmarshal([]byte(descriptor), &file) // a test need give neither
	return Schema{Name: cmp.Or(file.Descriptor.Name, folder), UID: file.Descriptor.UID, Checksum: rand.Text()}
}
