// Package creatio reads the files that describe the parts of a Creatio package, and
// gives the stores of its entities.
package creatio

import (
	"bytes"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// Metadata is what the metadata.json of a schema says about stored data.
type Metadata struct {
	// Columns are those that the schema itself adds, in the order written.
	Columns []Column
	// Changed are the inherited columns that it gives another type, or with no type
	// deletes. They have no names.
	Changed []Column
	// NoEntity is set if the schema is plainly a page, a process or the like.
	NoEntity bool
}

// A Column is a field of an entity. UID and Type are in lower case.
type Column struct{ UID, Name, Type string }

// Creatio writes each property under a short code.
const (
	columnsCode = "D2"
	nameCode    = "A2"
	typeCode    = "S2"
)

// ReadMetadata reads a metadata.json, as JSON or as a list of operations. It
// returns nil unless it understood the whole text, since a column that was
// passed over would look dropped.
func ReadMetadata(text []byte) *Metadata {
	var s schema
	read := s.readOperations
	if bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")) {
		read = s.readJSON
	}
	if !read(text) {
		return nil
	}
	return &Metadata{Columns: s.columns, Changed: s.changed, NoEntity: s.hasOtherCode && !s.hasEntityCode}
}

// A schema is metadata while it is being read.
type schema struct {
	columns, changed            []Column
	hasEntityCode, hasOtherCode bool
}

func (s *schema) readJSON(text []byte) bool {
	root, fault := jsonc.Parse(text, 0)
	body := root.GetFold("MetaData").GetFold("Schema")
	if fault != nil || body.Kind() != jsonc.Object {
		return false
	}
	for code := range body.Members() {
		s.note(code)
	}
	columns := body.Get(columnsCode)
	return !columns.Exists() || s.addColumns(columns)
}

// note takes a property as evidence of the schema's kind. The letters of a code
// name the class that declares it: A and B are common to all schemas.
func (s *schema) note(code string) {
	class := strings.TrimRight(code, "0123456789")
	isCode := class != code
	switch {
	case class == "D", class == "EG":
		s.hasEntityCode = true
	case isCode && class != "A" && class != "B":
		s.hasOtherCode = true
	}
}

// addColumns takes one column or an array of them, and reports whether each was one.
func (s *schema) addColumns(v jsonc.Value) bool {
	if v.Kind() != jsonc.Array {
		return s.addColumn(v)
	}
	for item := range v.Items() {
		if !s.addColumn(item) {
			return false
		}
	}
	return true
}

func (s *schema) addColumn(v jsonc.Value) bool {
	c := Column{UID: UID(v), Name: strings.Clone(v.Get(nameCode).Text()), Type: guid(v.Get(typeCode).Text())}
	s.columns = append(s.columns, c)
	return c.UID != "" && c.Name != ""
}

// adjustColumn follows a change to a column: an earlier one of the schema's own, or an inherited one.
func (s *schema) adjustColumn(uid, code string, v jsonc.Value) {
	i := slices.IndexFunc(s.columns, func(c Column) bool { return c.UID == uid })
	switch {
	case v.Text() == "":
	case i < 0 && code == typeCode:
		s.changed = append(s.changed, Column{UID: uid, Type: guid(v.Text())})
	case i < 0:
	case code == nameCode:
		s.columns[i].Name = strings.Clone(v.Text())
	case code == typeCode:
		s.columns[i].Type = guid(v.Text())
	}
}

// deleteColumn takes away a column of the schema's own, or an inherited one.
func (s *schema) deleteColumn(uid string) {
	count := len(s.columns)
	if s.columns = slices.DeleteFunc(s.columns, func(c Column) bool { return c.UID == uid }); len(s.columns) == count {
		s.changed = append(s.changed, Column{UID: uid})
	}
}
