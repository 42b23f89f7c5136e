// Package config holds the settings of this machine, from the config file, the
// environment and flags.
package config

import (
	"log/slog"
	"path/filepath"
	"time"

	"github.com/reconcile/reconcile/gitsource"
	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/reconcile/shell"
)

// Config is every setting. Paths are ready to open.
type Config struct {
	Dir      string
	Env      string
	Source   gitsource.Options
	Interval time.Duration
	// Home is where commands run: the config file's folder, or "" for the current one.
	Home string

	LoaderCommand []string
	LoaderList    []string
	LoaderFinish  []string
	LoaderExport  []string
	LoaderTimeout time.Duration
	KeepGoing     bool
	Heal          bool
	Creatio       Creatio
	// LoaderOutput is optional, and has no key. It gets each line of a loader's output.
	LoaderOutput func(line string)

	MaxRemove     int
	NotifyCommand []string

	Listen            string
	HTTPTokenFile     string
	WebhookSecretFile string

	LogLevel  slog.Level
	LogFormat string
}

// Default returns the settings that hold when nothing sets them.
func Default() *Config {
	return &Config{
		Dir:           ".reconcile",
		Source:        gitsource.Options{Repo: ".", Auth: gitsource.AuthBasic, Timeout: 5 * time.Minute},
		Interval:      time.Minute,
		LoaderTimeout: 10 * time.Minute,
		Creatio:       Creatio{Backup: true},
		MaxRemove:     reconcile.DefaultMaxRemove,
		LogFormat:     "text",
	}
}

// DirFlags returns the flags with which a suggested command finds the data
// directory, as [shell.Command] takes them.
func (c *Config) DirFlags() string {
	if c.Dir == Default().Dir {
		return ""
	}
	return shell.Flag("--dir", Resolved(c.Dir))
}

// Resolved makes a path absolute and follows links, as far as it exists.
func Resolved(path string) string {
	if abs, err := filepath.Abs(path); err == nil {
		path = abs
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	if dir := filepath.Dir(path); dir != path {
		return filepath.Join(Resolved(dir), filepath.Base(path))
	}
	return path
}
