package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/config"
	"github.com/reconcile/reconcile/cmd/reconcile/internal/loader"
)

// manCommand is for packagers. It writes one page for all commands from their
// help, where cobra/doc would write a page each and link a Markdown parser in.
func manCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "man",
		Short:  "Print the manual page, as roff",
		Hidden: true,
		Args:   cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			var page manPage
			page.write(cmd.Root())
			_, err := io.WriteString(cmd.OutOrStdout(), page.String())
			return err
		},
	}
}

type manPage struct{ strings.Builder }

func (m *manPage) write(root *cobra.Command) {
	fmt.Fprintf(m, ".TH RECONCILE 1 \"\" \"reconcile %s\" \"User Commands\"\n.nh\n.ad l\n", roff(readBuildInfo().Version))
	fmt.Fprintf(m, ".SH NAME\nreconcile \\- %s\n", roff(root.Short))
	m.WriteString(".SH SYNOPSIS\n.B reconcile\n.RI [ command ]\n.RI [ flags ]\n.SH DESCRIPTION\n")
	m.paragraphs(root.Long)
	m.examples(root.Example)
	m.WriteString(".SH OPTIONS\n.SS Of a pass\n")
	m.flags(root.LocalNonPersistentFlags())
	m.WriteString(".SS Of every command\n")
	m.flags(root.PersistentFlags())
	m.WriteString(".SH COMMANDS\n")
	for _, cmd := range root.Commands() {
		if cmd.IsAvailableCommand() {
			m.command(cmd)
		}
	}
	m.settings()
	m.loaderVariables()
	m.files()
}

func (m *manPage) settings() {
	m.WriteString(".SH CONFIGURATION\n")
	m.paragraphs("These are the keys of the TOML file that --config names. Each can also be set by the variable beside it. Flags beat variables, which beat the file.")
	for _, key := range config.Keys() {
		m.entry(key+", "+config.Variable(key), config.Summary(key))
	}
}

func (m *manPage) loaderVariables() {
	m.WriteString(".SH LOADER VARIABLES\n")
	m.paragraphs("For each step, loader.command is given these variables, and the step as JSON on standard input.")
	for _, v := range loader.Variables() {
		m.entry(v.Name, v.Meaning)
	}
}

func (m *manPage) files() {
	m.WriteString(".SH FILES\n")
	m.entry("reconcile.toml", "Policy, read from the root of the package folder.")
	m.entry("/etc/reconcile/config.toml", "The settings of the service. Other commands read them with --config.")
	m.entry("/var/lib/reconcile", "The data directory of the service.")
	m.entry("/usr/share/reconcile", "An example repository, and the JSON Schema of package files.")
	m.entry("/usr/share/doc/reconcile", "The full manual.")
}

func (m *manPage) command(cmd *cobra.Command) {
	fmt.Fprintf(m, ".SS reconcile %s\n", roff(cmd.Use))
	if cmd.Long == "" {
		m.paragraphs(cmd.Short + ".")
	}
	m.paragraphs(cmd.Long)
	m.flags(cmd.LocalNonPersistentFlags())
	m.examples(cmd.Example)
}

// paragraphs fills text, except where it is indented.
func (m *manPage) paragraphs(text string) {
	for paragraph := range strings.SplitSeq(strings.TrimSpace(text), "\n\n") {
		if strings.Contains("\n"+paragraph, "\n ") {
			m.examples(paragraph)
		} else if paragraph != "" {
			fmt.Fprintf(m, ".PP\n%s\n", roff(paragraph))
		}
	}
}

func (m *manPage) examples(text string) {
	if text != "" {
		fmt.Fprintf(m, ".PP\n.nf\n%s\n.fi\n", roff(text))
	}
}

func (m *manPage) flags(flags *pflag.FlagSet) {
	flags.VisitAll(func(f *pflag.Flag) {
		if value, usage := pflag.UnquoteUsage(f); !f.Hidden {
			m.entry(strings.TrimSpace("--"+f.Name+" "+value), usage)
		}
	})
}

func (m *manPage) entry(term, meaning string) {
	fmt.Fprintf(m, ".TP\n\\fB%s\\fR\n%s\n", roff(term), roff(meaning))
}

// roff escapes text, so that no line is a request and what is copied from the
// page works in a shell.
func roff(text string) string {
	return strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "`", `\(ga`, "~", `\(ti`, "^", `\(ha`, "\n.", "\n\\&.").
		Replace("\n" + text)[1:]
}
