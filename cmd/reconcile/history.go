package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/reconcile/shell"
)

func (a *app) historyCommand() *cobra.Command {
	var limit uint16
	cmd := &cobra.Command{
		Use:   "history [KEY]",
		Short: "Show past passes and what operators did, newest first",
		Long: `History lists the passes that did or found something new, each with its commit,
its losses and its changes, and who approved, adopted, resent or suspended. A poll
that changes nothing, and a retry that fails in the same way, are not listed.

With KEY it lists only what is about that package and its patches.`,
		Example:           "  reconcile history\n  reconcile history cust_reports\n  reconcile history --limit 0 --format json",
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: a.completeInstalled,
		RunE: func(_ *cobra.Command, args []string) error {
			key, err := historyKey(args)
			if err != nil {
				return usageError{err}
			}
			trail, err := reconcile.ReadTrail(a.dir(), key, int(limit))
			if err != nil {
				return err
			}
			return a.output(historyOf(trail), func(p *report.Printer) { p.History(trail, key) })
		},
	}
	cmd.Flags().Uint16Var(&limit, "limit", 20, "show at most `N` passes; 0 shows all")
	a.formatFlag(cmd, "text", "json")
	return cmd
}

func historyKey(args []string) (string, error) {
	if len(args) == 0 {
		return "", nil
	}
	key, _, namesAsset := strings.Cut(args[0], "#")
	switch {
	case key == "":
		return "", errors.New("cannot use an empty KEY: name a package, or leave it out")
	case namesAsset:
		return "", fmt.Errorf("the history is kept by package, with its assets: run `%s`", shell.Command("reconcile history", "", key))
	}
	return key, nil
}

// A history is the JSON of the command.
type history struct {
	versioned
	Passes []*reconcile.Event `json:"history"`
	Acts   []*reconcile.Act   `json:"acts"`
}

func historyOf(trail []reconcile.Entry) history {
	h := history{currentFormat, []*reconcile.Event{}, []*reconcile.Act{}}
	for _, entry := range trail {
		if entry.Event != nil {
			h.Passes = append(h.Passes, entry.Event)
		} else {
			h.Acts = append(h.Acts, entry.Act)
		}
	}
	return h
}
