package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"
)

func (a *app) planCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plan",
		Short: "Check the commit and print what apply would do",
		Long:  "Plan is a dry run, the same as reconcile --dry-run. It takes no lock and writes\nnothing.",
		Example: `  reconcile plan                                 against the data directory
  reconcile plan --worktree --base HEAD          only your uncommitted edits
  reconcile plan --base main...HEAD --all-envs   a branch, in every environment`,
		Args: cobra.NoArgs,
	}
	f := a.addPassFlags(cmd)
	cmd.Flag("dry-run").Hidden = true
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if cmd.Flags().Changed("dry-run") && !f.dryRun {
			return usageError{errors.New("plan is always a dry run; use `reconcile apply`")}
		}
		f.dryRun = true // whatever RECONCILE_DRY_RUN says
		return a.pass(cmd, *f)
	}
	return cmd
}

func (a *app) applyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "apply",
		Short: "Install what the commit declares",
		Long: `Apply runs one pass, the same as reconcile with no command. It does not ask
first: plan shows what it would do, and the guards hold a plan that loses data.`,
		Example: "  reconcile apply\n  reconcile apply --env prod --dir /var/lib/reconcile",
		Args:    cobra.NoArgs,
	}
	f := a.addPassFlags(cmd)
	for _, ofDryRun := range []string{"base", "all-envs", "detailed-exitcode"} {
		cmd.Flag(ofDryRun).Hidden = true
	}
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if f.dryRun && !cmd.Flags().Changed("dry-run") {
			note("RECONCILE_DRY_RUN is set, so nothing is applied; unset it, or add --dry-run=false.")
		}
		return a.pass(cmd, *f)
	}
	return cmd
}

// signposts stand for the commands of other tools whose job plan does here.
func signposts() []*cobra.Command {
	return []*cobra.Command{
		signpost("validate", "`reconcile plan` checks the last commit, and `reconcile plan --worktree` your uncommitted files; add --all-envs for every environment"),
		signpost("diff", "`reconcile plan` compares the last commit with what is installed, and `reconcile plan --base main...HEAD` with another branch"),
	}
}

func signpost(name, way string) *cobra.Command {
	return &cobra.Command{
		Use:                name,
		Long:               way + ".",
		Hidden:             true,
		DisableFlagParsing: true,
		RunE: func(*cobra.Command, []string) error {
			return usageError{fmt.Errorf("there is no %s command: %s", name, way)}
		},
	}
}
