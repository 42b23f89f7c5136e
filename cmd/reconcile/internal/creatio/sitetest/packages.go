package sitetest

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"path"
	"slices"
	"strings"
)

// A Package is one that the site has.
type Package struct {
	Name, UID, Version string
	Schemas            []Schema
	Files              map[string]string
}

// A Schema is a part of a package.
type Schema struct {
	Name, UID, Checksum string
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
	skipped := s.keepEdits(p)
	s.put(p)
	s.log += "Saving " + p.Name + "\r\n"
	for _, name := range skipped {
		s.log += fmt.Sprintf("Unable to install Schema %q, because the element has been modified locally.\r\n", name)
	}
	s.log += "Package installation finished\r\n"
	if len(skipped) > 0 {
		s.events = append(s.events, "refuse "+p.Name)
		verdict(w, "Packages installation failed")
		return
	}
	s.done(w, "install "+p.Name)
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
		Descriptor struct{ Name, UID, PackageVersion string }
	}
	if err := json.Unmarshal([]byte(strings.TrimPrefix(files["descriptor.json"], "\ufeff")), &file); err != nil {
		return nil, err
	}
	p := &Package{Name: file.Descriptor.Name, UID: file.Descriptor.UID, Version: file.Descriptor.PackageVersion, Files: files}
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
