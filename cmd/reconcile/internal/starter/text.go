package starter

import (
	"fmt"
	"strings"

	"github.com/reconcile/reconcile/reconcile/plaintext"
)

// Text returns the content of reconcile.toml.
func (p *Policy) Text() string {
	var b strings.Builder
	b.WriteString(opening)
	if len(p.Include) > 0 {
		fmt.Fprintf(&b, workspaceSection, list(p.Include))
	}
	if p.OwnFilesOnly {
		b.WriteString(rootSection)
	}
	if p.ReadsArchives {
		fmt.Fprintf(&b, archivesSection, list(p.Archives))
	} else if len(p.Archives) > 0 {
		fmt.Fprintf(&b, unreadSection, list(p.Archives))
	}
	var provided strings.Builder
	for _, absent := range p.Provided {
		provided.WriteString("  " + plaintext.TOMLString(plaintext.ProvidedEntry(absent.Key)) + ",")
		if absent.Optional {
			provided.WriteString(" # only a bridge needs this: without this line, the bridge waits")
		}
		provided.WriteString("\n")
	}
	fmt.Fprintf(&b, closing, provided.String())
	return b.String()
}

// Notes returns the lines that tell someone what was decided for them, and what comes next.
func (p *Policy) Notes() (lines []string) {
	if len(p.Include) > 0 {
		lines = append(lines, "It reads only the packages that "+workspaceSettings+" lists.")
	}
	if p.OwnFilesOnly {
		lines = append(lines, "The package lies at the root, so own_files_only keeps the repository's other files out of it.")
	}
	if p.ReadsArchives {
		lines = append(lines, "It reads the packages from archives: "+list(p.Archives)+".")
	} else if len(p.Archives) > 0 {
		lines = append(lines, "More packages lie in archives, which it does not read: see its line for "+list(p.Archives)+".")
	}
	if len(p.Provided) > 0 {
		lines = append(lines, "It lists the dependencies that are absent here under provided: check that your platform has each.")
	}
	if p.Empty {
		lines = append(lines, strings.Split(firstPackage, "\n")...)
	}
	return append(lines, "Next, run `reconcile plan --worktree`.")
}

func list(items []string) string {
	quoted := make([]string, len(items))
	for i, item := range items {
		quoted[i] = plaintext.TOMLString(item)
	}
	return strings.Join(quoted, ", ")
}

const opening = `# What to install from this folder. CI and the daemon both read it from the commit.

# Edition 2 has every check, and holds a plan that would lose stored data until
# discard names the loss.
edition = 2
`

const workspaceSection = `
# The packages that ` + workspaceSettings + ` lists. Add a new one to both.
include = [%s]
`

const rootSection = `
# The package lies at the root. This keeps the repository's other files out of it.
own_files_only = true
`

const archivesSection = `
# Archives that are read as the packages inside them.
archives = [%s]
`

const unreadSection = `
# These archives hold packages that no folder here does. To install them, take the #
# off the first line. If they are copies of the platform's, take it off both.
# archives  = [%[1]s]
# reference = [%[1]s]
`

const closing = `
# Packages that the platform has and this repository does not. A name here may
# also be a typo in a dependency, so check the list.
provided = [
%s]

# exclude   = ["tests/**"]      # where not to look for packages
# reference = ["vendor/**"]     # copies of the platform's packages: checked against, never installed
# install   = ["*"]             # keys or patterns; their dependencies come along
# skip      = []                # never install these
# protect   = []                # hold any plan that removes these, or deletes one of their assets
# discard   = []                # losses that are meant: "package" or "package#asset"

# [rules]                       # "error", "warning" or "off"
# PatchDeletesBaseAsset = "error"

# [env.prod]                    # with --env prod, each key here replaces the one above
# install = ["cust_*"]
`

const firstPackage = `There is no package here yet. For a first one, save this beside it as cust_first.json:

  {
    "package": {
      "key": "cust_first",
      "name": "My first package",
      "assets": {
        "attributeTypes": [{"key": "note", "name": "Note"}]
      }
    }
  }
`
