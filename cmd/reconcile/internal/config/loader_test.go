package config

import (
	"strings"
	"testing"
)

func TestLoaderCombinations(t *testing.T) {
	const (
		site   = "creatio.url = 'https://site.example.com'\n"
		user   = "creatio.username = 'u'\ncreatio.password_file = 'p'\n"
		client = "creatio.client_id = 'c'\ncreatio.client_secret_file = 's'\n"
	)
	for text, want := range map[string]string{
		"":                      "",
		"creatio.backup = true": "",
		"command = ['a']\nlist = ['b']\nfinish = ['c']\nheal = true": "",
		site + user + "heal = true\nkeep_going = true":               "",
		site + client + "creatio.token_url = 'https://id.example'":   "",

		"list = ['b']":                   "loader.list needs loader.command",
		"finish = ['c']":                 "loader.finish needs loader.command",
		"keep_going = true":              "loader.keep_going needs a loader",
		"command = ['a']\nheal = true":   "loader.heal needs to see the platform",
		site + user + "command = ['a']":  "by itself",
		site + user + "finish = ['a']":   "by itself",
		user:                             "needs url",
		site:                             "one way to log in",
		site + user + client:             "one way to log in",
		site + "creatio.username = 'u'":  "both username and password_file",
		site + "creatio.client_id = 'c'": "both client_id and client_secret_file",
		site + client:                    "needs token_url",
		user + "creatio.url = 'https://site.example.com/0/Shell'": "names a page of the site",
	} {
		c, err := read(t, "[loader]\n"+text)
		if err != nil {
			t.Fatal(err)
		}
		err = c.CheckLoader()
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestTokenAddress(t *testing.T) {
	for site, want := range map[Creatio]string{
		{URL: "https://Acme.creatio.com/"}:                                "https://acme-is.creatio.com/connect/token",
		{URL: "http://acme.creatio.com:80/app"}:                           "https://acme-is.creatio.com/connect/token",
		{URL: "https://acme.creatio.com", TokenURL: "https://id.example"}: "https://id.example",
		{URL: "https://acme.creatio.com.example"}:                         "",
		{URL: "https://notcreatio.com"}:                                   "",
	} {
		if got := site.TokenAddress(); got != want {
			t.Errorf("%s: got %q, want %q", site.URL, got, want)
		}
	}
}
