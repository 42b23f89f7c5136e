package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/diagram"
	"github.com/reconcile/reconcile/cmd/reconcile/internal/diagram/page"
	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/reconcile"
)

func (a *app) graphCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "graph [KEY]",
		Short: "Draw the packages and their dependencies",
		Long: `Graph draws every package, or with KEY only that one, all that it depends on and
all that depends on it. It reads the commit, and needs no state.`,
		Example: `  reconcile graph                               a tree of all packages
  reconcile graph core_glossary                 what it needs, and what needs it
  reconcile graph --format html > graph.html    a page to click through
  reconcile graph --format dot | dot -Tsvg > graph.svg`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: a.completeKey,
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.inspect(cmd.Context(), func(d *reconcile.Desired) error {
				if len(args) == 0 {
					return a.draw(d.Graph(), "")
				}
				g, ok := diagram.Around(d.Graph(), args[0])
				if !ok {
					return notAPackage(d, args[0])
				}
				return a.draw(g, args[0])
			})
		},
	}
	a.formatFlag(cmd, "text", "dot", "mermaid", "html", "json")
	return cmd
}

func (a *app) draw(g *reconcile.Graph, focus string) error {
	switch a.format {
	case "dot":
		return diagram.Dot(os.Stdout, g, focus)
	case "mermaid":
		warnOfMermaidLimit(g)
		return diagram.Mermaid(os.Stdout, g, focus)
	case "html":
		return page.Write(os.Stdout, page.Content{Graph: g, Focus: focus})
	case "json":
		return report.JSON(os.Stdout, g)
	default:
		return diagram.Tree(os.Stdout, g, focus)
	}
}

func warnOfMermaidLimit(g *reconcile.Graph) {
	edges := diagram.CountEdges(g)
	if edges > diagram.MermaidEdgeLimit {
		note("Warning: the graph has %d edges, and Mermaid draws at most %d unless its maxEdges is raised; name a package, or use --format html or dot.",
			edges, diagram.MermaidEdgeLimit)
	}
}

// notAPackage says what is wrong with a name that is no package's key.
func notAPackage(d *reconcile.Desired, name string) error {
	x, err := d.Why(name)
	if err != nil {
		return err
	}
	return usageError{fmt.Errorf("cannot draw the asset %s; name the package %s, or use `reconcile why`", name, x.Package.Key)}
}
