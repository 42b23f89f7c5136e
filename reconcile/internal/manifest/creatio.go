package manifest

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/creatio"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/version"
	"github.com/reconcile/reconcile/reconcile/plaintext"
)

// primaryPackages come with every Creatio product.
var primaryPackages = []string{"Base", "Platform", "Managers", "NUI", "UIv2", "DesignerTools", "ProcessDesigner"}

// packedNames are all that clio packs from the top of a package's folder.
var packedNames = []string{"descriptor.json", "Assemblies", "Bin", "Data", "Files", "Resources", "Schemas", "SqlScripts"}

var creatioFolder = &folderFormat{
	readParts: reader.readCreatioParts,
	owns: func(name string) bool {
		top, _, _ := strings.Cut(name, "/")
		return properName(packedNames, top) != ""
	},
	parses: func(name string) bool {
		_, inPart := memberOf(name)
		return inPart && isJSONName(name) || strings.EqualFold(name, "Files/app-descriptor.json")
	},
}

func isJSONName(file string) bool {
	ext := path.Ext(file)
	return strings.EqualFold(ext, ".json") || strings.EqualFold(ext, ".jsonc")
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

func (r reader) readCreatio() *folderFormat {
	header := r.Root.GetFold("Descriptor")
	r.Format, r.Family = "Creatio", "Creatio"
	if uid := header.GetFold("UId"); isGiven(uid) && !creatio.IsGUID(uid.Text()) {
		r.invalid(uid.Pos(), "the UId %s is not a GUID: this looks like an unfilled template", uid).
			Fix("fill it in, or add %s to exclude in reconcile.toml", plaintext.TOMLString(folderPattern(path.Dir(r.Path))))
		return creatioFolder
	}
	r.readKey(header, "Name")
	r.UID, r.Last = creatio.UID(header), r.Key == "Custom"
	r.Dated = r.dateOf(creatio.ReadDescriptor(r.Root), r.Path)
	stated := header.GetFold("PackageVersion")
	r.Version, _ = version.Parse(stated.Text())
	r.VersionPos = stated.Pos()
	if above, folder := path.Split(path.Dir(r.Path)); strings.EqualFold(path.Base(above), "branches") {
		if v, ok := version.Parse(folder); ok {
			r.Version = v
		}
	}
	for entry := range r.get(header, "DependsOn", jsonc.Array).Items() {
		name, uid := entry.GetFold("Name"), creatio.UID(entry)
		if name.Text() == "" && uid == "" {
			r.invalid(entry.Pos(), "an entry of DependsOn names no package").Fix(`write it as {"UId": "…", "Name": "…"}`)
			continue
		}
		r.Deps = append(r.Deps, Dependency{Key: cmp.Or(name.Text(), uid), UID: uid, Pos: cmp.Or(name.Pos(), entry.Pos()),
			Builtin: slices.Contains(primaryPackages, name.Text())})
	}
	return creatioFolder
}
