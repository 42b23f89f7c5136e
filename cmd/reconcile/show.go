package main

import (
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/reconcile"
)

func (a *app) showCommand() *cobra.Command {
	var blame, ids bool
	cmd := &cobra.Command{
		Use:   "show KEY[#ASSET]",
		Short: "Print the effective JSON of a package or an asset",
		Long: `Show prints a package with its patches and extends applied. Where two kinds have
an asset of one key, write KEY#KIND/ASSET.

It reads the commit, and needs no state. With --installed it prints what was
loaded, with what that inherited then, and needs no repository.`,
		Example: `  reconcile show core_glossary
  reconcile show core_glossary#term --blame
  reconcile show core_glossary --ids
  reconcile show core_glossary --installed`,
		Args:              oneKey,
		ValidArgsFunction: a.completeKey,
		RunE: func(cmd *cobra.Command, args []string) error {
			show := showJSON
			switch {
			case blame && ids:
				return usageError{errors.New("choose one of --blame and --ids")}
			case blame:
				show = a.showBlame
			case ids:
				show = a.showIDs
			}
			return a.explain(cmd, func(d explainer) error { return show(d, args[0]) })
		},
	}
	cmd.Flags().BoolVar(&blame, "blame", false, "name the package or patch that set each property")
	cmd.Flags().BoolVar(&ids, "ids", false, "list the stable ID of each asset")
	a.installedFlag(cmd)
	a.formatFlag(cmd, "text", "json")
	return cmd
}

func showJSON(d explainer, name string) error {
	data, err := d.Show(name)
	if err != nil {
		return err
	}
	return report.RawJSON(os.Stdout, data)
}

func (a *app) showBlame(d explainer, name string) error {
	origins, err := d.Blame(name)
	if err != nil {
		return err
	}
	return a.output(struct {
		versioned
		Properties []reconcile.Origin `json:"properties"`
	}{currentFormat, origins}, func(p *report.Printer) { p.Blame(origins) })
}

func (a *app) showIDs(d explainer, name string) error {
	ids, err := d.AssetIDs(name)
	if err != nil {
		return err
	}
	return a.output(struct {
		versioned
		AssetIDs map[string]map[string]string `json:"assetIds"`
	}{currentFormat, ids}, func(p *report.Printer) { p.AssetIDs(ids) })
}
