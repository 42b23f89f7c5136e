package config

import (
	"errors"
	"net/url"
	"slices"
	"strings"
)

// Creatio is the table [loader.creatio].
type Creatio struct {
	URL                        string
	Username, PasswordFile     string
	ClientID, ClientSecretFile string
	TokenURL                   string
	CAFile                     string
	Backup, Compile            bool
}

// UsesCreatio reports whether the built-in Creatio loader is asked for.
func (c *Config) UsesCreatio() bool { return c.Creatio != Default().Creatio }

// CheckLoader reports loader settings that make no sense together. Call it once
// the file, the variables and the flags have all been read.
func (c *Config) CheckLoader() error {
	loads, lists, finishes := len(c.LoaderCommand) > 0, len(c.LoaderList) > 0, len(c.LoaderFinish) > 0
	exports := len(c.LoaderExport) > 0
	switch {
	case c.UsesCreatio() && (loads || lists || finishes):
		return errors.New("[loader.creatio] loads, lists and finishes by itself; remove it, or else loader.command, loader.list and loader.finish")
	case c.UsesCreatio() && exports:
		return errors.New("[loader.creatio] exports by itself; remove loader.export")
	case c.UsesCreatio():
		return c.Creatio.check()
	case lists && !loads:
		return errors.New("loader.list needs loader.command, or nothing would reach the platform that it lists")
	case finishes && !loads:
		return errors.New("loader.finish needs loader.command, since it runs only after something was loaded")
	case exports && !loads:
		return errors.New("loader.export needs loader.command, since it reads back what that command loads")
	case c.KeepGoing && !loads:
		return errors.New("loader.keep_going needs a loader; set loader.command or [loader.creatio]")
	case c.Heal && !lists:
		return errors.New("loader.heal needs to see the platform; set loader.list or [loader.creatio]")
	}
	return nil
}

func (c Creatio) check() error {
	asUser := c.Username != "" || c.PasswordFile != ""
	asClient := c.ClientID != "" || c.ClientSecretFile != "" || c.TokenURL != ""
	switch {
	case c.URL == "":
		return errors.New(`[loader.creatio] needs url, the address of the site, such as "https://site.example.com"`)
	case isWithinSite(c.URL):
		return errors.New("loader.creatio.url names a page of the site; leave out /0 or /Login, and all that follows")
	case asUser == asClient:
		return errors.New("[loader.creatio] needs one way to log in: either username and password_file, or client_id, client_secret_file and token_url")
	case asUser && (c.Username == "" || c.PasswordFile == ""):
		return errors.New("[loader.creatio] needs both username and password_file")
	case asClient && (c.ClientID == "" || c.ClientSecretFile == ""):
		return errors.New("[loader.creatio] needs both client_id and client_secret_file")
	case asClient && c.TokenAddress() == "":
		return errors.New(`[loader.creatio] needs token_url, such as "https://identity.example.com/connect/token", for a site that is not under creatio.com`)
	}
	return nil
}

// isWithinSite knows an address that was copied from a browser.
func isWithinSite(address string) bool {
	u, err := url.Parse(address)
	if err != nil {
		return false
	}
	folders := strings.Split(strings.ToLower(u.Path), "/")
	return slices.Contains(folders, "0") || slices.Contains(folders, "login")
}

// TokenAddress returns token_url, or its default for a site in the vendor's
// cloud, or "".
func (c Creatio) TokenAddress() string {
	site, err := url.Parse(c.URL)
	if c.TokenURL != "" || err != nil {
		return c.TokenURL
	}
	name, inCloud := strings.CutSuffix(strings.ToLower(site.Hostname()), ".creatio.com")
	if !inCloud {
		return ""
	}
	return "https://" + name + "-is.creatio.com/connect/token"
}
