package archive

import (
	"io/fs"
	"path"
	"strings"
)

// A Schema is a folder of a package that a site takes for a schema.
type Schema struct {
	// Name is the folder's own, and Descriptor the path of that file in the package.
	Name, Descriptor string
	// Ignored is set if the archive goes without the descriptor, and so without the schema.
	Ignored bool
}

// Schemas returns those of a package's folder, ignored or not.
func Schemas(folder fs.FS, ignore Ignore) (schemas []Schema, err error) {
	members, err := choose(folder, ignore)
	for _, m := range members {
		if schema, ok := schemaOf(m); ok {
			schemas = append(schemas, schema)
		}
	}
	return schemas, err
}

func schemaOf(m member) (Schema, bool) {
	folder, file := path.Split(m.name)
	name := path.Base(folder)
	isSchema := folder == "Schemas/"+name+"/" && strings.EqualFold(file, Descriptor)
	return Schema{Name: name, Descriptor: m.file, Ignored: m.ignored}, isSchema
}
