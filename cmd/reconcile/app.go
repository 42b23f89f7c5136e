package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/config"
	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/state"
)

// An app is what the commands share: the settings, and the flags that several have.
type app struct {
	cfg *config.Config
	// started is set once the command line has been accepted.
	started bool

	configFile string
	format     string
	provided   []string
	worktree   bool
	installed  bool
}

// flagKeys are the flags that stand for a key of the config file.
var flagKeys = map[string]string{
	"repo": "source.repo", "ref": "source.ref", "path": "source.path", "dir": "dir", "env": "env",
	"interval": "source.interval", "listen": "http.listen",
}

func (a *app) rootCommand() *cobra.Command {
	root := a.passCommand()
	root.SilenceErrors, root.SilenceUsage, root.Version = true, true, readBuildInfo().String()
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		a.started = true
		if err := a.configure(cmd); err != nil {
			return usageError{err}
		}
		return nil
	}
	flags := root.PersistentFlags()
	flags.String("repo", "", "`PATH` or URL of the repository, or of a folder in or outside one (default \".\")")
	flags.String("ref", "", "branch, tag or commit `REF` to read (default HEAD)")
	flags.String("path", "", "sub-`FOLDER` of the repository that holds the packages")
	flags.String("dir", "", "data `DIRECTORY` (default \".reconcile\")")
	flags.StringVar(&a.configFile, "config", "", "`FILE` with this machine's settings")
	flags.String("env", "", "`NAME` of an environment in reconcile.toml")
	flags.StringArrayVar(&a.provided, "provided", nil, "key or `PATTERN` of packages that the platform has; repeatable")
	flags.BoolVar(&a.worktree, "worktree", false, "read uncommitted files, honouring .gitignore")
	root.AddCommand(a.initCommand(), a.planCommand(), a.applyCommand(), a.daemonCommand())
	root.AddCommand(a.statusCommand(), a.historyCommand(), a.whyCommand(), a.showCommand(), a.graphCommand())
	root.AddCommand(a.approveCommand(), a.adoptCommand(), a.resendCommand(), a.pullCommand(), a.suspendCommand(), a.resumeCommand())
	root.AddCommand(a.versionCommand(), manCommand())
	root.AddCommand(signposts()...)
	root.InitDefaultCompletionCmd()
	if completion, _, err := root.Find([]string{"completion"}); err == nil {
		// With something to run, it checks its arguments, and an unknown shell is an error.
		completion.RunE = func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
		completion.Example = "  source <(reconcile completion bash)"
	}
	return root
}

// oneKey checks the argument of a command that is about a package.
func oneKey(cmd *cobra.Command, args []string) error {
	if len(args) != 1 {
		return fmt.Errorf("give one package key: reconcile %s", cmd.Use)
	}
	return nil
}

// formatFlag gives a command --format. The first choice is the default.
func (a *app) formatFlag(cmd *cobra.Command, choices ...string) {
	cmd.Flags().Var(choice{&a.format, choices}, "format", "output `FORMAT`: "+choices[0]+" (default), "+strings.Join(choices[1:], ", "))
	// This fails only for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
}

type choice struct {
	value   *string
	choices []string
}

func (c choice) String() string { return *c.value }
func (choice) Type() string     { return "string" }

func (c choice) Set(value string) error {
	if !slices.Contains(c.choices, value) {
		return fmt.Errorf("choose one of %s", strings.Join(c.choices, ", "))
	}
	*c.value = value
	return nil
}

// configure layers the settings: flags over variables over the config file.
func (a *app) configure(cmd *cobra.Command) error {
	var errs []error
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		name := config.Variable(f.Name)
		if value := os.Getenv(name); value != "" && !f.Changed && flagKeys[f.Name] == "" && f.Name != "help" && f.Name != "version" {
			if err := f.Value.Set(value); err != nil {
				if f.Value.Type() == "bool" {
					err = errors.New("write true or false")
				}
				errs = append(errs, fmt.Errorf("cannot use %s: %w", name, err))
			}
		}
	})
	a.cfg = config.Default()
	if a.configFile != "" {
		errs = append(errs, a.cfg.ReadFile(a.configFile))
	}
	errs = append(errs, a.cfg.ReadEnv(os.Getenv))
	cmd.Flags().Visit(func(f *pflag.Flag) {
		// These come from an unset variable in a script, and would act on the wrong place.
		if f.Value.String() == "" && (flagKeys[f.Name] != "" || f.Name == "config") {
			errs = append(errs, fmt.Errorf("--%s is empty; give it a value, or leave it out", f.Name))
		} else if key := flagKeys[f.Name]; key != "" {
			errs = append(errs, a.cfg.Set(key, f.Value.String(), "--"+f.Name))
		}
	})
	if a.cfg.Source.Worktree = a.worktree; a.worktree {
		if cmd.Flags().Changed("ref") && a.cfg.Source.Ref != "HEAD" {
			errs = append(errs, errors.New("--worktree reads the files on disk, and cannot be combined with --ref"))
		}
		a.cfg.Source.Ref = ""
	}
	return errors.Join(errs...)
}

func (a *app) dir() state.Dir { return state.Dir(a.cfg.Dir) }

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb" }

func printTo(f *os.File, write func(*report.Printer)) error {
	p := report.NewPrinter(f, isTerminal(f) && os.Getenv("NO_COLOR") == "")
	write(p)
	return p.Flush()
}

// note tells the person at the terminal something that is not a result.
func note(format string, args ...any) {
	fmt.Fprintln(os.Stderr, report.Clean(fmt.Sprintf(format, args...)))
}

// versioned starts each JSON object that a command defines for itself.
type versioned struct {
	FormatVersion int `json:"formatVersion"`
}

var currentFormat = versioned{1}

// output writes v as JSON if that was asked for, and otherwise calls text.
func (a *app) output(v any, text func(*report.Printer)) error {
	if a.format == "json" {
		return report.JSON(os.Stdout, v)
	}
	return printTo(os.Stdout, text)
}
