package config

import "github.com/reconcile/reconcile/gitsource"

// A setting is what sets a key, and what the man page says of it.
type setting struct {
	set     setter
	summary string
}

// settings is the one list of keys.
func (c *Config) settings() map[string]setting {
	source, site := &c.Source, &c.Creatio
	return map[string]setting{
		"dir": {filePath(&c.Dir), "The data directory."},
		"env": {text(&c.Env), "Which environment of reconcile.toml applies."},

		"source.repo":                 {repository(&source.Repo), "The path or URL of the repository."},
		"source.ref":                  {text(&source.Ref), "A branch, a tag, a commit, or a pattern of tags."},
		"source.path":                 {subFolder(&source.Path), "The sub-folder that holds the packages."},
		"source.interval":             {duration(&c.Interval), "How often the daemon polls."},
		"source.timeout":              {duration(&source.Timeout), "The limit on one exchange with a remote."},
		"source.auth":                 {oneOf(&source.Auth, gitsource.AuthBasic, gitsource.AuthBearer), "How the token is sent: basic or bearer."},
		"source.username":             {text(&source.Username), "The user, for HTTPS."},
		"source.token_file":           {filePath(&source.TokenFile), "A file with the token or password, for HTTPS."},
		"source.ssh_key_file":         {filePath(&source.SSHKeyFile), "A private key with no passphrase, for SSH."},
		"source.known_hosts_file":     {filePath(&source.KnownHostsFile), "The host keys to accept, for SSH."},
		"source.ca_file":              {filePath(&source.CAFile), "PEM certificates to trust as well as the system's."},
		"source.allowed_signers_file": {filePath(&source.AllowedSignersFile), "The SSH keys that may sign a commit."},
		"source.pgp_keyring_file":     {filePath(&source.PGPKeyringFile), "The PGP keys that may sign a commit."},
		"source.accept_signed_tags":   {boolean(&source.AcceptSignedTags), "Whether a signed tag stands in for a signed commit."},

		"loader.command":    {command(&c.LoaderCommand), "The command that pushes one step on to the platform."},
		"loader.list":       {command(&c.LoaderList), "The command that prints the platform's packages."},
		"loader.finish":     {command(&c.LoaderFinish), "The command that runs once after a pass that loaded something."},
		"loader.export":     {command(&c.LoaderExport), "The command that writes the platform's version of a package, for pull."},
		"loader.timeout":    {duration(&c.LoaderTimeout), "The limit on one step, list, finish or export."},
		"loader.keep_going": {boolean(&c.KeepGoing), "Whether the steps that do not need a failed one go on."},
		"loader.heal":       {boolean(&c.Heal), "Whether a package that was changed on the platform is sent again."},

		"loader.creatio.url":                {webAddress(&site.URL), "The address of the site, for the built-in Creatio loader."},
		"loader.creatio.username":           {text(&site.Username), "The user who logs in to the site."},
		"loader.creatio.password_file":      {filePath(&site.PasswordFile), "A file with that user's password."},
		"loader.creatio.client_id":          {text(&site.ClientID), "The OAuth client, in place of a user."},
		"loader.creatio.client_secret_file": {filePath(&site.ClientSecretFile), "A file with that client's secret."},
		"loader.creatio.token_url":          {webAddress(&site.TokenURL), "Where that client gets its token."},
		"loader.creatio.ca_file":            {filePath(&site.CAFile), "PEM certificates to trust for the site, as well as the system's."},
		"loader.creatio.backup":             {boolean(&site.Backup), "Whether the site makes a backup before each install."},
		"loader.creatio.compile":            {boolean(&site.Compile), "Whether the site compiles after the last step."},

		"safety.max_remove":        {count(&c.MaxRemove), "The most packages that a plan may remove without being held."},
		"http.listen":              {address(&c.Listen), "The host and port on which the daemon serves HTTP."},
		"http.token_file":          {filePath(&c.HTTPTokenFile), "A file with the token for the page and /status."},
		"http.webhook_secret_file": {filePath(&c.WebhookSecretFile), "A file with the secret for /webhook."},
		"notify.command":           {command(&c.NotifyCommand), "The command that the daemon tells of each change of outcome."},
		"log.level":                {level(&c.LogLevel), "The least that the daemon logs: debug, info, warn or error."},
		"log.format":               {oneOf(&c.LogFormat, "text", "json"), "The form of the daemon's log: text or json."},
	}
}
