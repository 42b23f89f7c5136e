package apply

import (
	"cmp"
	"io"
	"path"
	"path/filepath"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/plan"
	"github.com/reconcile/reconcile/state"
)

// stage writes the files of a step's call.
func (r *run) stage(s *plan.Step) (call *api.Call, err error) {
	call = &api.Call{FormatVersion: api.FormatVersion, Step: s.Step, Commit: r.desired.Commit, Source: r.Source}
	call.Overwrites = s.Old != nil && (s.Old.Resend || s.Old.Drifted)
	var parts []manifest.Part
	switch {
	case s.Node == nil:
		call.File, err = r.stageRemoved(s)
	case s.Node.Pkg.IsFolder():
		call.File, err = r.tx.Stage(s.Package, r.folder(s.Node.Pkg))
	default:
		call.File, err = r.stageJSON(s.Node.Pkg.EntryName(), s.Node.Pkg.Root)
	}
	if err != nil {
		return nil, err
	}
	if s.Node != nil {
		call.Path, parts = path.Join(r.desired.Prefix, s.Node.Pkg.Path), s.Node.Parts()
	}
	base, assets := r.replay.Take(s)
	call.EffectiveFile, call.AssetIDs = call.File, desired.AssetIDs(cmp.Or(s.Base, s.Package), assets, parts)
	if base != nil {
		// No key starts with a dot, so this name is free.
		call.EffectiveFile, err = r.stageJSON(".effective.json", base.Document(assets))
	}
	return call, err
}

func (r *run) stageJSON(name string, v jsonc.Value) (string, error) {
	return r.tx.Stage(name, state.Content{Data: v.AppendIndented(nil)})
}

// stageRemoved gives a removal the package as it was loaded. Of a folder the state
// keeps only the header, so its files must still be there as they were written.
func (r *run) stageRemoved(s *plan.Step) (string, error) {
	was, release := r.Plan.Removes(s), s.Old.Latest()
	if release.Folder {
		if path, err := r.loadedFolder(s); path != "" || err != nil {
			return path, err
		}
	}
	switch {
	case was == nil:
		return r.stageJSON(s.Key+".json", onlyKey(s.Key))
	case !release.Folder:
		return r.stageJSON(s.Key+".json", was.Pkg.Document(was.Pkg.Assets))
	}
	header := state.File{Name: path.Base(was.Pkg.Path), Write: func(w io.Writer) error {
		_, err := w.Write(was.Pkg.Root.AppendIndented(nil))
		return err
	}}
	return r.tx.Stage(s.Key, state.Content{Files: []state.File{header}})
}

// loadedFolder returns the path of a folder as it was given to the loader, or "".
func (r *run) loadedFolder(s *plan.Step) (string, error) {
	if !s.Old.Altered && s.Old.Inputs == desired.InputsOf(s.Old.Latest().Digest) {
		return filepath.Abs(r.View.EntryPath(s.Key))
	}
	for _, name := range append([]string{s.Key}, s.OtherNames...) {
		if path := r.tx.Staged(name); path != "" {
			return path, nil
		}
	}
	return "", nil
}

func onlyKey(key string) jsonc.Value {
	var at jsonc.Pos
	header := jsonc.NewObject(at, []jsonc.Member{{Name: "key", Value: jsonc.NewString(at, key)}, {Name: "assets", Value: jsonc.NewObject(at, nil)}})
	return jsonc.NewObject(at, []jsonc.Member{{Name: "package", Value: header}})
}
