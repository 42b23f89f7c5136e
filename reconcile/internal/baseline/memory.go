package baseline

import (
	"github.com/reconcile/reconcile/reconcile/internal/guard"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/policy"
	"github.com/reconcile/reconcile/state"
)

func readMemory(view *state.View) loaded.Memory {
	s := view.Memory
	m := loaded.Memory{Forgotten: s.Forgotten, Kept: map[string]loaded.Release{}, Left: readFolders(s.Left), Moving: readFolders(s.Moving)}
	m.Memory = guard.Memory{Env: s.Env, Edition: s.Edition, Protect: s.Protect, Renamed: s.Renamed, Applied: s.Applied, Loader: s.Loader, Unsent: s.Unsent}
	for _, name := range s.Discard {
		m.Spent = append(m.Spent, policy.DiscardEntry{Name: name})
	}
	for _, e := range s.Explained {
		m.Spent = append(m.Spent, policy.DiscardEntry(e))
	}
	for key, release := range s.Kept {
		m.Kept[key] = loaded.Release(release)
	}
	completeOlderMemory(&m, view)
	return m
}

// Remember puts a memory in the state file, beside what that says of the finish and the list.
func Remember(tx *state.Tx, m loaded.Memory) {
	s := state.Memory{Env: m.Env, Edition: m.Edition, Protect: m.Protect, Renamed: m.Renamed, Applied: m.Applied, Loader: m.Loader, Unsent: m.Unsent,
		Forgotten: m.Forgotten, CopyVersion: loaded.NotesVersion,
		Handed: map[string]string{}, Kept: map[string]state.Release{}, Left: listFolders(m.Left), Moving: listFolders(m.Moving)}
	for _, e := range m.Spent {
		if e.Why == "" {
			s.Discard = append(s.Discard, e.Name)
		} else {
			s.Explained = append(s.Explained, state.Explained(e))
		}
	}
	protects := m.Protects()
	for key, release := range m.Kept {
		if s.Kept[key] = state.Release(release); protects(key) {
			s.Handed[key] = release.Digest
		}
	}
	s.FinishOwed, s.Finishing = tx.Memory().FinishOwed, tx.Memory().Finishing
	s.Others = tx.Memory().Others
	tx.SetMemory(s)
}

func readFolders(listed map[string][]state.Asset) map[string][]manifest.Part {
	folders := map[string][]manifest.Part{}
	for key, assets := range listed {
		folders[key] = append([]manifest.Part{}, readParts(assets)...) // An empty folder is not an unknown one.
	}
	return folders
}

func listFolders(folders map[string][]manifest.Part) map[string][]state.Asset {
	listed := map[string][]state.Asset{}
	for key, parts := range folders {
		listed[key] = listParts(parts)
	}
	return listed
}
