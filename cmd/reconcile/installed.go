package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/reconcile"
)

// An explainer answers why and show, for a commit or for what is installed.
type explainer interface {
	Why(name string) (*reconcile.Explanation, error)
	Show(name string) ([]byte, error)
	Blame(name string) ([]reconcile.Origin, error)
	AssetIDs(name string) (map[string]map[string]string, error)
}

func (a *app) installedFlag(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&a.installed, "installed", false, "answer from the data directory, in place of the commit")
}

// explain calls ask on the commit, or with --installed on the data directory.
func (a *app) explain(cmd *cobra.Command, ask func(explainer) error) error {
	if !a.installed {
		return a.inspect(cmd.Context(), func(d *reconcile.Desired) error { return ask(d) })
	}
	for _, flag := range []string{"ref", "worktree"} {
		if cmd.Flags().Changed(flag) {
			return usageError{fmt.Errorf("--installed reads the data directory, and cannot be combined with --%s", flag)}
		}
	}
	installed, err := reconcile.ReadInstalled(cmd.Context(), a.dir())
	if err != nil {
		return fmt.Errorf("cannot use --installed in %s: %w", a.dir(), err)
	}
	return ask(installed)
}

// completeInstalled offers the package keys of the data directory to the shell.
func (a *app) completeInstalled(cmd *cobra.Command, args []string, prefix string) (keys []string, _ cobra.ShellCompDirective) {
	if a.configure(cmd) != nil {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	status, err := reconcile.ReadStatus(a.dir())
	if err != nil {
		return nil, cobra.ShellCompDirectiveError
	}
	for _, p := range status.Packages {
		if strings.HasPrefix(p.Package, prefix) && !slices.Contains(args, p.Package) {
			keys = append(keys, report.Clean(p.Package))
		}
	}
	return keys, cobra.ShellCompDirectiveNoFileComp
}
