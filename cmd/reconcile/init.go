package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/reconcile"
)

func (a *app) initCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "init",
		Short: "Write a starter reconcile.toml",
		Long: `Init reads the files of a checkout or folder, committed or not, and writes a
reconcile.toml that lists every absent dependency under provided. It never
overwrites one.`,
		Example: "  reconcile init\n  reconcile init --path packages",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return a.initPolicy(cmd.Context()) },
	}
	a.formatFlag(cmd, "text", "json")
	return cmd
}

func (a *app) initPolicy(ctx context.Context) error {
	source := &a.cfg.Source
	source.Worktree, source.Ref, source.AllowedSignersFile, source.PGPKeyringFile = true, "", "", ""
	a.cfg.Env, a.provided = "", nil
	w, err := a.open("")
	if err != nil {
		return fmt.Errorf("init needs a checkout or a folder to write to: %w", err)
	}
	defer w.source.Close()
	return w.resolve(ctx, func(d *reconcile.Desired) error {
		name := filepath.Join(w.source.Dir(), "reconcile.toml")
		provided := providedLines(d.Graph())
		if err := createFile(name, fmt.Sprintf(starterPolicy, strings.Join(provided, ""))); err != nil {
			return err
		}
		return a.output(struct {
			versioned
			File string `json:"file"`
		}{currentFormat, name}, func(p *report.Printer) {
			if p.Line("Wrote " + name + "."); len(provided) > 0 {
				p.Line("It lists the dependencies that are absent here under provided: check that your platform has each.")
			}
			p.Line("Next, run `reconcile --dry-run --worktree`.")
		})
	})
}

func createFile(name, content string) error {
	f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists, and was left as it is; `reconcile --dry-run` says what to add to it", name)
	} else if err != nil {
		return err
	}
	_, err = f.WriteString(content)
	return errors.Join(err, f.Close())
}

// providedLines lists the absent packages as entries of a TOML array.
func providedLines(g *reconcile.Graph) (lines []string) {
	required := map[string]bool{}
	for _, p := range g.Packages {
		for _, e := range p.Needs {
			required[e.Package] = required[e.Package] || p.Type != "bridge"
		}
	}
	for _, p := range g.Packages {
		if p.Status != "missing" {
			continue
		}
		quoted, _ := json.Marshal(p.Key) // a string always encodes, and TOML reads JSON's escapes
		line := "  " + report.Clean(string(quoted)) + ","
		if !required[p.Key] {
			line += " # only a bridge needs this: without this line, the bridge waits"
		}
		lines = append(lines, line+"\n")
	}
	return lines
}

const starterPolicy = `# What to install from this folder. CI and the daemon both read it from the commit.

# Packages that the platform has and this repository does not. A name here may
# also be a typo in a dependency, so check the list.
provided = [
%s]

# exclude   = ["tests/**"]      # where not to look for packages
# reference = ["vendor/**"]     # copies of the platform's packages: checked against, never installed
# install   = ["*"]             # keys or patterns; their dependencies come along
# skip      = []                # never install these
# protect   = []                # hold any plan that removes these, or deletes one of their assets

# [rules]                       # "error", "warning" or "off"
# PatchDeletesBaseAsset = "error"

# [env.prod]                    # with --env prod, each key here replaces the one above
# install = ["cust_*"]
`
