package manifest

import (
	"cmp"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/version"
)

// primaryPackages come with every Creatio product.
var primaryPackages = []string{"Base", "Platform", "Managers", "NUI", "UIv2", "DesignerTools", "ProcessDesigner"}

// guidShape checks no version bits: real UIds do not follow RFC 9562.
var guidShape = regexp.MustCompile(`^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$`)

// uidOf returns the UId of a descriptor or link in lower case, or "" if it has
// none that identifies anything.
func uidOf(v jsonc.Value) string {
	uid := strings.ToLower(strings.Trim(v.GetFold("UId").Text(), "{}"))
	if !guidShape.MatchString(uid) {
		return ""
	}
	return uid
}

// nilUID is well formed, but stands for "none".
const nilUID = "00000000-0000-0000-0000-000000000000"

func identityOf(v jsonc.Value) string {
	if uid := uidOf(v); uid != nilUID {
		return uid
	}
	return ""
}

func isDescriptorName(file string) bool { return strings.EqualFold(path.Base(file), "descriptor.json") }

// isCreatio tells a package's descriptor from those of schemas and data, which
// far outnumber them.
func isCreatio(file string, root jsonc.Value) bool {
	has := func(names ...string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return root.GetFold("Descriptor").GetFold(name).Exists() })
	}
	return isDescriptorName(file) && has("DependsOn", "Maintainer", "PackageVersion") && !has("ManagerName", "Schema", "FullName")
}

func (r reader) readCreatio() folderReader {
	header := r.Root.GetFold("Descriptor")
	r.Format, r.Family = "Creatio", "Creatio"
	if uid := header.GetFold("UId"); isGiven(uid) && uidOf(header) == "" {
		r.invalid(uid.Pos(), "the UId %s is not a GUID: this looks like an unfilled template", uid).
			Fix("fill it in, or add %q to exclude in reconcile.toml", path.Join(path.Dir(r.Path), "**"))
		return reader.readCreatioParts
	}
	r.readKey(header, "Name")
	r.UID, r.Last = identityOf(header), r.Key == "Custom"
	stated := header.GetFold("PackageVersion")
	r.Version, _ = version.Parse(stated.Text())
	r.VersionPos = stated.Pos()
	if above, folder := path.Split(path.Dir(r.Path)); strings.EqualFold(path.Base(above), "branches") {
		if v, ok := version.Parse(folder); ok {
			r.Version = v
		}
	}
	for entry := range r.get(header, "DependsOn", jsonc.Array).Items() {
		name, uid := entry.GetFold("Name"), identityOf(entry)
		if name.Text() == "" && uid == "" {
			r.invalid(entry.Pos(), "an entry of DependsOn names no package").Fix(`write it as {"UId": "…", "Name": "…"}`)
			continue
		}
		r.Deps = append(r.Deps, Dependency{Key: cmp.Or(name.Text(), uid), UID: uid, Pos: cmp.Or(name.Pos(), entry.Pos()),
			Builtin: slices.Contains(primaryPackages, name.Text())})
	}
	return reader.readCreatioParts
}

// partOf returns the asset that a file of a package belongs to.
func partOf(name string) (ID, bool) {
	top, rest, _ := strings.Cut(strings.ToValidUTF8(name, "\ufffd"), "/")
	key, _, inFolder := strings.Cut(rest, "/")
	switch strings.ToLower(top) {
	case "schemas":
		return ID{"schemas", key}, inFolder
	case "data":
		return ID{"data", key}, inFolder
	case "sqlscripts":
		return ID{"sqlScripts", key}, inFolder
	case "resources": // Resources/Contact.Entity/ holds the captions of the schema Contact.
		return ID{"schemas", strings.TrimSuffix(key, path.Ext(key))}, inFolder
	}
	return ID{}, false
}

func (r reader) readCreatioParts(tree *Tree) error {
	files, defined := map[ID][]File{}, map[ID]bool{}
	for _, f := range r.Files {
		id, ok := partOf(f.Name)
		if !ok || id.Key == "" {
			continue
		}
		files[id] = append(files[id], f)
		if !defined[id] && !strings.HasPrefix(strings.ToLower(f.Name), "resources/") {
			defined[id] = true
			r.Parts = append(r.Parts, Part{ID: id})
		}
	}
	for i := range r.Parts {
		part := &r.Parts[i]
		part.Digest = partDigest(files[part.ID])
		for _, f := range files[part.ID] {
			if part.Kind == "schemas" && strings.Count(f.Name, "/") == 2 && isDescriptorName(f.Name) {
				if err := r.readSchema(tree, path.Join(r.Dir, f.Name), part); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// readSchema takes what it can from a schema's descriptor. The package is
// installed byte for byte, so one that does not parse is the platform's concern.
func (r reader) readSchema(tree *Tree, file string, part *Part) error {
	root, _, err := tree.parse(file, r.Source)
	header := root.GetFold("Descriptor")
	part.UID, part.Replaces = identityOf(header), header.GetFold("ExtendParent").IsTrue()
	if parent := header.GetFold("Parent"); parent.Kind() == jsonc.Object {
		name := parent.GetFold("Name")
		pos := cmp.Or(name.Pos(), parent.Pos())
		part.Parent = &Parent{UID: identityOf(parent), Key: name.Text(),
			At: diag.Place{Package: r.Key, File: file, Line: pos.Line, Column: pos.Column}}
	}
	return err
}
