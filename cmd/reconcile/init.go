package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/cmd/reconcile/internal/starter"
	"github.com/reconcile/reconcile/gitsource"
)

func (a *app) initCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "init",
		Short: "Write a starter reconcile.toml",
		Long: `Init reads the files of a checkout or folder, committed or not, and writes a
reconcile.toml that lists every absent dependency under provided. It follows a
clio workspace's list of packages, and points at archives that hold packages. It
never overwrites one.`,
		Example: "  reconcile init\n  reconcile init --path packages",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return a.initPolicy(cmd.Context()) },
	}
	a.formatFlag(cmd, "text", "json")
	return cmd
}

func (a *app) initPolicy(ctx context.Context) error {
	// Init reads the files on disk, so no setting about refs or signatures applies.
	a.cfg.Source = gitsource.Options{Repo: a.cfg.Source.Repo, Path: a.cfg.Source.Path, Worktree: true}
	a.cfg.Env, a.provided = "", nil
	w, err := a.open("")
	if err != nil {
		return fmt.Errorf("init needs a checkout or a folder to write to: %w", err)
	}
	defer w.source.Close()
	if err := requireNoPolicy(w.source.Dir()); err != nil {
		return err
	}
	policy, err := w.draftPolicy(ctx)
	if err != nil {
		return err
	}
	name := filepath.Join(w.source.Dir(), starter.FileName)
	if err := createFile(name, policy.Text()); err != nil {
		return err
	}
	if above := policyAbove(w.source.Dir()); above != "" {
		note("Warning: %s has a reconcile.toml too, and a run reads only the one in its own folder.", above)
	}
	return a.output(struct {
		versioned
		File string `json:"file"`
	}{currentFormat, name}, func(p *report.Printer) {
		p.Line("Wrote " + name + ".")
		for _, line := range policy.Notes() {
			p.Line(line)
		}
	})
}

// requireNoPolicy also refuses one in other letter case, which on some systems is the same file.
func requireNoPolicy(dir string) error {
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		name := filepath.Join(dir, entry.Name())
		switch {
		case entry.Name() == starter.FileName:
			return fmt.Errorf("%s exists, and was left as it is; `reconcile --dry-run` says what to add to it", name)
		case strings.EqualFold(entry.Name(), starter.FileName):
			return fmt.Errorf("%s exists, and was left as it is; rename it to %s to have it read", name, starter.FileName)
		}
	}
	return err
}

func (w *workspace) draftPolicy(ctx context.Context) (*starter.Policy, error) {
	snapshot, err := w.source.Snapshot(ctx)
	if err != nil {
		return nil, err
	}
	defer snapshot.Close()
	return starter.Draft(ctx, w.engine, snapshot, w.source.Dir())
}

func createFile(name, content string) error {
	f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return err
	}
	_, err = f.WriteString(content)
	return errors.Join(err, f.Close())
}
