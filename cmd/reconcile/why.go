package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/reconcile"
)

func (a *app) whyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "why KEY[#ASSET]",
		Short: "Explain why a package is installed or not, or who uses an asset",
		Long:  "Why reads the commit, and needs no state. With --installed it reads the data\ndirectory, and needs no repository.",
		Example: `  reconcile why core_glossary         why it is there, and what depends on it
  reconcile why core_glossary#term    who defines, patches and references the asset
  reconcile why core --installed      what on this machine depends on it`,
		Args:              oneKey,
		ValidArgsFunction: a.completeKey,
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.explain(cmd, func(d explainer) error {
				x, err := d.Why(args[0])
				if err != nil {
					return err
				}
				return a.output(x, func(p *report.Printer) { p.Explanation(x) })
			})
		},
	}
	a.installedFlag(cmd)
	a.formatFlag(cmd, "text", "json")
	return cmd
}

// completeKey offers the package keys of a local repository to the shell.
func (a *app) completeKey(cmd *cobra.Command, args []string, prefix string) (keys []string, _ cobra.ShellCompDirective) {
	if len(args) > 0 || a.configure(cmd) != nil {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	if a.installed {
		return a.completeInstalled(cmd, args, prefix)
	}
	w, err := a.open("")
	if err != nil {
		return nil, cobra.ShellCompDirectiveError
	}
	defer w.source.Close()
	if w.source.Dir() == "" {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	_ = w.resolve(cmd.Context(), func(d *reconcile.Desired) error { // a shell has nowhere to show an error
		for _, p := range d.Graph().Packages {
			if strings.HasPrefix(p.Key, prefix) {
				keys = append(keys, report.Clean(p.Key))
			}
		}
		return nil
	})
	return keys, cobra.ShellCompDirectiveNoFileComp
}
