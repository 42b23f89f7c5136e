// Package config holds the settings of this machine, from the config file, the
// environment and flags.
package config

import (
	"log/slog"
	"time"

	"github.com/reconcile/reconcile/gitsource"
	"github.com/reconcile/reconcile/reconcile"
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
