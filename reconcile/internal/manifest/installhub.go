package manifest

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"hash"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

func isInstallHub(root jsonc.Value) bool {
	return (root.GetFold("manifestVersion").Exists() || root.GetFold("packageDependencies").Exists()) && !root.GetFold("key").Exists()
}

// readInstallHub returns nil for a manifest that is the whole package.
func (r reader) readInstallHub() *folderFormat {
	r.Format = "InstallHub"
	r.readKey(r.Root, "name")
	r.Version, r.VersionPos = r.version(r.Root, "version"), r.Root.GetFold("version").Pos()
	r.Platform, r.PlatformPos = r.version(r.Root, "platformVersion"), r.Root.GetFold("platformVersion").Pos()
	r.readPackageDependencies(r.Root)
	for name := range r.Root.Members() {
		// Manifests have many properties that we do not know, but a slip in this one drops every dependency.
		if known := []string{"packageDependencies"}; properName(known, name) == "" && diag.Nearest(name, known) != "" {
			r.unknown(r.Root, name, known)
		}
	}
	if r.get(r.Root, "artifacts", jsonc.Array).IsEmpty() {
		r.Digest = digest(jsonc.Sum(jsonc.Member{Value: r.Root}))
		return nil
	}
	return r.bundleFolder()
}

// bundleFolder describes a bundle, which is its manifest, its README and its artifacts.
func (r reader) bundleFolder() *folderFormat {
	listed := map[string]bool{}
	for entry := range r.Root.GetFold("artifacts").Items() {
		listed[artifactName(entry)] = true
	}
	others := []string{path.Base(r.Path), "README.md"}
	return &folderFormat{
		readParts: reader.readArtifacts,
		owns:      func(name string) bool { return listed[name] || properName(others, name) != "" },
		parses:    func(name string) bool { return listed[name] && isJSONName(name) },
	}
}

func artifactName(entry jsonc.Value) string {
	return path.Clean(strings.ReplaceAll(entry.GetFold("file").Text(), `\`, "/"))
}

func (r reader) readPackageDependencies(header jsonc.Value) {
	for entry := range r.get(header, "packageDependencies", jsonc.Array).Items() {
		if entry.Kind() != jsonc.Object || hasOtherRange(entry) {
			r.invalid(entry.Pos(), "an entry of packageDependencies has an unknown shape").
				Fix(`write it as {"packageName": "…", "minVersion": "1.0.0"}, with "maxVersion" if it has one`)
		} else if d, ok := r.dependency(entry, "packageDependencies", "packageName"); ok {
			r.Deps = append(r.Deps, d)
		}
	}
}

// hasOtherRange reports whether an entry with no minVersion has a property that
// may state a range in some way that we would not enforce.
func hasOtherRange(entry jsonc.Value) bool {
	for name, v := range entry.Members() {
		if v.IsSet() && properName([]string{"packageName", "maxVersion"}, name) == "" {
			return !entry.GetFold("minVersion").IsSet()
		}
	}
	return false
}

// An artifact is an entry of the manifest whose file is in the bundle.
type artifact struct {
	id     string
	file   File
	hashes []jsonc.Value // every hash that the manifest states for it
}

func (r reader) readArtifacts(content folder) error {
	listed := map[string][]jsonc.Value{}
	for entry := range r.get(r.Root, "dependencies", jsonc.Array).Items() {
		id := idOf(entry.GetFold("id"))
		listed[id] = append(listed[id], entry.GetFold("hash"))
	}
	delete(listed, "")

	var artifacts []artifact
	seen, serials, complete := map[ID]bool{}, map[ID]bool{}, true
	for entry := range r.Root.GetFold("artifacts").Items() {
		file, ok := r.artifactFile(entry)
		if complete = complete && ok; !ok {
			continue
		}
		id := idOf(entry.GetFold("id"))
		artifacts = append(artifacts, artifact{id, file, append([]jsonc.Value{r.get(entry, "hash", jsonc.String)}, listed[id]...)})
		part := Part{
			ID:         ID{cmp.Or(r.get(entry, "type", jsonc.String).Text(), "artifacts"), cmp.Or(r.get(entry, "name", jsonc.String).Text(), file.Name)},
			Digest:     partDigest([]File{{Name: entry.GetFold("version").String(), Blob: file.Blob}}),
			File:       file.Name,
			StoresData: true,
		}
		if part.Serial = serialOf(id, part.Key); serials[ID{part.Kind, part.Serial}] {
			part.Serial = serialOf("", part.Key) // An id that is given twice tells nothing.
		}
		serials[ID{part.Kind, part.Serial}] = true
		if seen[part.ID] {
			r.report(diag.DuplicateAsset, entry.Pos(), "%s is listed twice in %s", part.ID, r.Key).Fix("remove or rename one")
		}
		seen[part.ID], r.Parts = true, append(r.Parts, part)
	}
	r.sortByInstallOrder(artifacts, complete)
	return r.verify(content, artifacts, complete)
}

// serialOf identifies an artifact by its id or, if it has none, by its title.
func serialOf(id, title string) string {
	if id == "" {
		return "title " + title
	}
	return "id " + id
}

// idOf accepts an ID that is a string or a number.
func idOf(v jsonc.Value) string {
	if v.Kind() == jsonc.Number {
		return v.String()
	}
	return v.Text()
}

func (r reader) artifactFile(entry jsonc.Value) (File, bool) {
	written, name := entry.GetFold("file"), artifactName(entry)
	file, found := findFile(r.Files, name)
	switch {
	case written.Text() == "":
		r.invalid(entry.Pos(), "an artifact names no file").Fix(`give it "file", relative to the manifest`)
	case !fs.ValidPath(name) || strings.HasPrefix(name[1:], ":/"):
		r.invalid(written.Pos(), "the artifact file %q is outside the bundle", written.Text()).Fix("keep it in the manifest's folder, or below")
	case !found:
		r.report(diag.ArtifactFileMissing, written.Pos(), "the artifact file %s is not in the bundle %s", name, r.Key).
			Fix("commit the file itself, not a link to it, or export the bundle again")
	default:
		return file, true
	}
	return File{}, false
}

// sortByInstallOrder leaves the artifacts that installOrder omits at the end.
func (r reader) sortByInstallOrder(artifacts []artifact, complete bool) {
	rank := map[string]int{}
	for _, a := range artifacts {
		rank[a.id] = 0
	}
	order := slices.Collect(r.get(r.Root, "installOrder", jsonc.Array).Items())
	for i, id := range order {
		if _, ok := rank[idOf(id)]; ok {
			rank[idOf(id)] = i - len(order)
		} else if complete {
			r.invalid(id.Pos(), "installOrder has %s, which is not the id of an artifact", id).Fix("export the bundle again, or remove the entry")
		}
	}
	slices.SortStableFunc(artifacts, func(a, b artifact) int { return cmp.Compare(rank[a.id], rank[b.id]) })
}

func (r reader) verify(content folder, artifacts []artifact, complete bool) error {
	const fix = "export the bundle again; if only line ends differ, mark its files -text in .gitattributes and add them again"
	bundle := sha256.New()
	for _, a := range artifacts {
		if content.findings[a.file.Name].lfsPointer { // which is the fault to report
			complete = false
			continue
		}
		one := sha256.New()
		if err := content.copy(io.MultiWriter(one, bundle), a.file.Name); err != nil {
			return err
		}
		for _, stated := range a.hashes {
			if actual, ok := matches(one, stated); !ok {
				r.report(diag.ArtifactHashMismatch, stated.Pos(), "the hash of %s is %s, not what the manifest states", a.file.Name, actual).Fix(fix)
			}
		}
	}
	stated := r.get(r.Root, "checksum", jsonc.String)
	if actual, ok := matches(bundle, stated); !ok && complete {
		r.report(diag.BundleChecksumMismatch, stated.Pos(), "the checksum of %s is %s, not what the manifest states", r.Key, actual).Fix(fix)
	}
	return nil
}

// matches compares a hash with the one stated, if one is.
func matches(h hash.Hash, stated jsonc.Value) (actual string, ok bool) {
	actual = "sha256:" + hex.EncodeToString(h.Sum(nil))
	return actual, stated.Text() == "" || strings.EqualFold(stated.Text(), actual)
}
