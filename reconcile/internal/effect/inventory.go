package effect

import (
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/patch"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// An inventory is what the state file itself keeps of a protected package or a
// folder, so that a dry run with nothing else can still show a step to be safe.
// Holds has a line for each hold of an asset, after a line with one of these:
const (
	holdsNothing = "none"
	holdsData    = "data"
	// holdsUnread is for a part whose columns cannot be read.
	holdsUnread = "unread"
	// holdsBare is for a schema's folder with no descriptor, which a site takes for none.
	holdsBare = "bare"
)

// supplierProperty is that of the hold which says what layer supplies an asset.
const supplierProperty = "from"

// Inventory lists the assets that are n's own: for a patch, those that it adds.
func Inventory(d *desired.Set, n *resolve.Node) (list []loaded.Asset) {
	for _, part := range n.Parts() {
		list = append(list, loaded.Asset{Kind: part.Kind, Key: part.Key, Digest: part.Digest, Holds: encodePart(part)})
	}
	folded, base := d.World.Folded(n), n.Owner().Key
	if folded == nil {
		return list
	}
	spell := func(kind, name string) string {
		if _, local := folded.Index[manifest.ID{Kind: kind, Key: name}]; local {
			return name
		}
		return dawiso.Spelling(base, name)
	}
	for _, a := range ownAssets(n, folded) {
		var holds []hold
		if added := folded.History[a.ID].Added; added > 0 {
			holds = append(holds, hold{property: supplierProperty, mark: folded.Layers[added].Key})
		} else {
			holds = append(holds, hold{property: supplierProperty})
		}
		kind := holdsNothing
		if dawiso.StoresData(a.Kind) {
			kind, holds = holdsData, append(holds, holdsOf(d.World.Inherited(n, a), spell)...)
		}
		list = append(list, loaded.Asset{Kind: a.Kind, Key: a.Key, Type: d.World.Signature(n, a), Holds: encodeHolds(kind, holds)})
	}
	return list
}

func ownAssets(n *resolve.Node, folded *patch.Folded) (assets []manifest.Asset) {
	if !n.IsPatch() {
		return folded.Assets
	}
	for _, entry := range n.Pkg.Assets {
		if i, ok := folded.Index[entry.ID]; ok && folded.Layers[folded.History[entry.ID].Added] == n.Pkg {
			assets = append(assets, folded.Assets[i])
		}
	}
	return assets
}

func encodePart(part manifest.Part) string {
	switch {
	case part.LacksDescriptor():
		return holdsBare
	case !part.StoresData:
		return holdsNothing
	case !part.ColumnsKnown:
		return holdsUnread
	}
	return encodeHolds(holdsData, columnsOf(part))
}

func encodeHolds(kind string, holds []hold) string {
	lines := []string{kind}
	for _, h := range holds {
		lines = append(lines, strings.TrimRight(h.property+"\t"+h.name+"\t"+h.mark, "\t"))
	}
	return strings.Join(lines, "\n")
}

func decodeHolds(text string) (kind string, holds []hold) {
	lines := strings.Split(text, "\n")
	for _, line := range lines[1:] {
		fields := append(strings.SplitN(line, "\t", 3), "", "")
		holds = append(holds, hold{fields[0], fields[1], fields[2]})
	}
	return lines[0], holds
}

// Remembered returns the losses between two inventories of a package of base.
func Remembered(base, key string, before, after []loaded.Asset) (losses []Loss) {
	remaining := map[manifest.ID]loaded.Asset{}
	for _, a := range after {
		remaining[manifest.ID{Kind: a.Kind, Key: a.Key}] = a
	}
	for _, was := range before {
		id := manifest.ID{Kind: was.Kind, Key: was.Key}
		now, stays := remaining[id]
		kind, holds := decodeHolds(was.Holds)
		kindNow, holdsNow := decodeHolds(now.Holds)
		gone := ended(holds, holdsNow)
		lose := func(what string, unsure bool) {
			l := lossOf(base, key, id, what)
			l.Stored = kind != holdsNothing && (was.Digest != "" || dawiso.StoresData(id.Kind))
			l.Unsure = unsure
			losses = append(losses, l)
		}
		switch {
		case !stays, kindNow == holdsBare && kind != holdsBare && kind != "":
			lose(verbs[api.AssetDeleted], false)
		case !sameType(was, now), len(gone) > 0 && gone[0].property == supplierProperty:
			lose(verbs[api.AssetReplaced], false)
		case kind == "" && mayHaveLostHolds(was, now, kindNow, holdsNow):
			lose("may lose data of %s, because what was loaded is not known here", true)
		case kindNow != holdsUnread:
			for _, h := range gone {
				losses = append(losses, h.loss(base, key, id))
			}
		}
	}
	return losses
}

// mayHaveLostHolds judges an asset from the list of format 1, which has no holds.
func mayHaveLostHolds(was, now loaded.Asset, kind string, holds []hold) bool {
	switch {
	case kind == holdsNothing:
		return false
	case was.Digest != "":
		return was.Digest != now.Digest
	}
	inactive := !slices.Contains(holds, hold{property: stateProperty})
	return inactive || dawiso.Assignments(was.Kind) != nil || dawiso.Frozen(was.Kind, jsonc.Value{}) != ""
}

// sameType compares types as far as both lists describe them. Format 1 counted two
// features that only choose the rendering, and left out one that is a type.
func sameType(was, now loaded.Asset) bool {
	common := func(signature string) []string {
		return slices.DeleteFunc(strings.Split(signature, ", "), func(trait string) bool {
			return slices.Contains([]string{"plain", "is_html", "is_url_link", "is_checkbox"}, trait)
		})
	}
	return was.Type == now.Type || was.Holds == "" && slices.Equal(common(was.Type), common(now.Type))
}
