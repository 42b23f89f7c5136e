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
	LoaderTimeout time.Duration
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
		MaxRemove:     reconcile.DefaultMaxRemove,
		LogFormat:     "text",
	}
}

// settings is the one list of keys, each with what sets it.
func (c *Config) settings() map[string]setter {
	return map[string]setter{
		"dir":                         filePath(&c.Dir),
		"env":                         text(&c.Env),
		"source.repo":                 repository(&c.Source.Repo),
		"source.ref":                  text(&c.Source.Ref),
		"source.path":                 text(&c.Source.Path),
		"source.interval":             duration(&c.Interval),
		"source.timeout":              duration(&c.Source.Timeout),
		"source.auth":                 oneOf(&c.Source.Auth, gitsource.AuthBasic, gitsource.AuthBearer),
		"source.username":             text(&c.Source.Username),
		"source.token_file":           filePath(&c.Source.TokenFile),
		"source.ssh_key_file":         filePath(&c.Source.SSHKeyFile),
		"source.known_hosts_file":     filePath(&c.Source.KnownHostsFile),
		"source.ca_file":              filePath(&c.Source.CAFile),
		"source.allowed_signers_file": filePath(&c.Source.AllowedSignersFile),
		"source.pgp_keyring_file":     filePath(&c.Source.PGPKeyringFile),
		"source.accept_signed_tags":   boolean(&c.Source.AcceptSignedTags),
		"loader.command":              command(&c.LoaderCommand),
		"loader.timeout":              duration(&c.LoaderTimeout),
		"safety.max_remove":           count(&c.MaxRemove),
		"http.listen":                 address(&c.Listen),
		"http.token_file":             filePath(&c.HTTPTokenFile),
		"http.webhook_secret_file":    filePath(&c.WebhookSecretFile),
		"notify.command":              command(&c.NotifyCommand),
		"log.level":                   level(&c.LogLevel),
		"log.format":                  oneOf(&c.LogFormat, "text", "json"),
	}
}
