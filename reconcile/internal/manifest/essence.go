package manifest

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/creatio"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// This file says, for each format, which differences between a package and a
// platform's export of it are real.

// An Essence is a digest of what a structured file means.
type Essence struct {
	Sum string
	// Stamp is a date or a hash in the file. A new one is no difference by itself,
	// but must come along with a change to the content that it stands for.
	Stamp string
}

// A FileRule says how a file of a folder package is compared.
type FileRule struct {
	// Name is the same for all spellings of the file's path that are one file to a platform.
	Name string
	// Part is the asset that has the file, if there is one.
	Part ID
	// StampsPart is set if the file's stamp stands for its part, and not for the whole package.
	StampsPart bool
	// IsDescriptor is set if the file says what a part or the package is.
	IsDescriptor bool
	// IsFiller is set if an empty file is as good as none.
	IsFiller bool
	// IsOptional is set if an export that lacks the file does not ask for its deletion.
	IsOptional bool
	// IsHashed is set if a manifest states a hash of the file's very bytes.
	IsHashed bool
	// Read is nil for a file with no structure. It returns false for text that does not parse.
	Read func(text []byte) (Essence, bool)
}

// FileRules returns the rule for each file of a folder package, by its path within the
// folder. The function returns false for a file that no platform is given.
func (p *Package) FileRules() func(name string) (FileRule, bool) {
	if p.Format == "Creatio" {
		return func(name string) (FileRule, bool) { return creatioRule(name), creatioFolder.owns(name) }
	}
	return p.bundleRules()
}

func creatioRule(name string) FileRule {
	top, _, _ := strings.Cut(name, "/")
	standardTop := properName(packedNames, top)
	m, inPart := memberOf(name)
	rule := plainRule(standardTop + name[len(top):])
	rule.IsFiller = creatio.IsFiller(name)
	if inPart {
		rule.Part, rule.StampsPart = m.part, true
	}
	switch {
	case m.isDescriptor(), rule.Name == "descriptor.json":
		rule.Read, rule.IsDescriptor = fromJSON(descriptorEssence), true
	case m.part.Kind == dataKind && creatio.HoldsRows(name):
		rule.Read = func(text []byte) (Essence, bool) { return Essence{Sum: fmt.Sprint(creatio.Gist(text))}, true }
	case standardTop == "Resources" && strings.EqualFold(path.Ext(name), ".xml"):
		rule.Read = resourceEssence
	}
	return rule
}

func descriptorEssence(root jsonc.Value) Essence {
	return Essence{Sum: sumOf(creatio.WithoutNoise(root)), Stamp: creatio.ReadDescriptor(root).Modified}
}

func resourceEssence(text []byte) (Essence, bool) {
	gist, ok := creatio.ResourceGist(text)
	return Essence{Sum: fmt.Sprint(gist)}, ok
}

func (p *Package) bundleRules() func(name string) (FileRule, bool) {
	owns := reader{p}.bundleFolder().owns
	statesHashes := !jsonc.Equal(p.Root, withoutHashes(p.Root))
	artifacts := map[string]ID{}
	for _, part := range p.Parts {
		artifacts[part.File] = part.ID
	}
	return func(name string) (FileRule, bool) {
		rule := plainRule(name)
		switch id, isArtifact := artifacts[name]; {
		case isArtifact:
			rule.Part, rule.IsHashed = id, statesHashes
		case strings.EqualFold(name, path.Base(p.Path)):
			rule.Name, rule.Read = "manifest.json", fromJSON(manifestEssence)
		case strings.EqualFold(name, "README.md"):
			rule.Name, rule.IsOptional = "README.md", true
		}
		return rule, owns(name)
	}
}

func manifestEssence(root jsonc.Value) Essence {
	count := func(list string) int { return len(slices.Collect(root.GetFold(list).Items())) }
	sets := []string{"packageDependencies", "dependencies"}
	if isOrderStated := count("installOrder") >= count("artifacts"); isOrderStated {
		sets = append(sets, "artifacts")
	}
	return Essence{Sum: sumOf(withoutHashes(root).Edit(jsonc.AsSet, sets...)), Stamp: sumOf(root.Edit(jsonc.AsSet, sets...))}
}

func withoutHashes(manifest jsonc.Value) jsonc.Value {
	return manifest.Without("checksum").Edit(func(list jsonc.Value) jsonc.Value {
		return list.Map(func(_ string, entry jsonc.Value) jsonc.Value { return entry.Without("hash") })
	}, "artifacts", "dependencies")
}

func plainRule(name string) FileRule {
	rule := FileRule{Name: name}
	if isJSONName(name) {
		rule.Read = fromJSON(func(root jsonc.Value) Essence { return Essence{Sum: sumOf(root)} })
	}
	return rule
}

func fromJSON(essenceOf func(root jsonc.Value) Essence) func(text []byte) (Essence, bool) {
	return func(text []byte) (Essence, bool) {
		root, fault := jsonc.Parse(text, 0)
		if fault != nil {
			return Essence{}, false
		}
		return essenceOf(root), true
	}
}

func sumOf(v jsonc.Value) string { return digest(jsonc.Sum(jsonc.Member{Value: v})) }

// Header returns what the file that defines p says besides its assets, with no noise
// and with one order for its dependencies.
func (p *Package) Header() jsonc.Value {
	header := p.Root
	switch {
	case p.layout != nil:
		header = jsonc.NewObject(p.Root.Pos(), slices.Clone(p.layout.header))
	case p.Format == "Creatio":
		header = creatio.WithoutNoise(p.Root).GetFold("Descriptor")
	case p.IsFolder():
		header = withoutHashes(p.Root).Without("artifacts")
	}
	return header.Without("$schema").Edit(jsonc.AsSet, "dependsOn", "runAfter", "packageDependencies", "dependencies")
}

// EssenceWith digests a package of one file, with the given assets in place of its own.
// The order of assets counts only in a patch, whose entries are applied from the top.
func (p *Package) EssenceWith(assets []Asset) string {
	members := make([]jsonc.Member, 0, len(assets)+1)
	if p.Role != Patch {
		assets = slices.SortedStableFunc(slices.Values(assets), func(a, b Asset) int { return CompareIDs(a.ID, b.ID) })
	}
	for _, a := range assets {
		members = append(members, jsonc.Member{Name: a.Kind, Value: a.Value})
	}
	return digest(jsonc.Sum(append(members, jsonc.Member{Value: p.Header()})...))
}

// IsPacked reports whether p lies in an archive.
func (p *Package) IsPacked() bool { return p.packed }
