package config

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"
)

func read(t *testing.T, text string) (*Config, error) {
	t.Helper()
	name := filepath.Join(t.TempDir(), "config.toml")
	if err := os.WriteFile(name, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	c := Default()
	return c, c.ReadFile(name)
}

func TestExampleIsTrue(t *testing.T) {
	example, err := os.ReadFile("../../../../config.example.toml")
	if err != nil {
		t.Fatal(err)
	}
	c, err := read(t, string(example))
	if c.Home = ""; err != nil || !reflect.DeepEqual(c, Default()) {
		t.Errorf("the keys that are set are not the defaults: %+v, %v", c, err)
	}

	all := regexp.MustCompile(`(?m)^# (\w+ = )`).ReplaceAllString(string(example), "$1")
	if _, err := read(t, all); err != nil {
		t.Error(err)
	}
	table, err := decode([]byte(all))
	values := map[string]any{}
	flatten(values, "", table)
	for _, key := range Keys() {
		if values[key] == nil {
			t.Errorf("the example lacks %s (%v)", key, err)
		}
	}
}

func TestPathsStartAtTheFile(t *testing.T) {
	c, err := read(t, "dir = 'data'\n[source]\nrepo = '../repo'\npath = 'sub'\n[loader]\ncommand = ['./load', './arg']\n[notify]\ncommand = ['curl']")
	if err != nil {
		t.Fatal(err)
	}
	got := slices.Concat([]string{c.Dir, c.Source.Repo, c.Source.Path}, c.LoaderCommand, c.NotifyCommand)
	want := []string{filepath.Join(c.Home, "data"), filepath.Join(c.Home, "../repo"), "sub", filepath.Join(c.Home, "load"), "./arg", "curl"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	for _, url := range []string{"https://example.com/a.git", "git@example.com:team/a.git"} {
		if c, err := read(t, "source.repo = '"+url+"'"); err != nil || c.Source.Repo != url {
			t.Errorf("%s became %s (%v)", url, c.Source.Repo, err)
		}
	}
}

func TestAnArgumentMayHaveSeveralLines(t *testing.T) {
	c, err := read(t, `loader.command = ["sh", "-c", "one\ntwo"]`)
	if want := []string{"sh", "-c", "one\ntwo"}; err != nil || !slices.Equal(c.LoaderCommand, want) {
		t.Errorf("got %q, %v", c.LoaderCommand, err)
	}
}

func TestEncodings(t *testing.T) {
	const text = "env = 'é'\r\n[source]\rinterval = '2s'\n"
	forms := []string{text, "\ufeff" + text}
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, mark := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
			form, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
			forms = append(forms, form)
		}
	}
	for _, form := range forms {
		if c, err := read(t, form); err != nil || c.Env != "é" || c.Interval != 2*time.Second {
			t.Errorf("%q: %+v, %v", form, c, err)
		}
	}
}

func TestFaults(t *testing.T) {
	for text, want := range map[string]string{
		"[source]\nintervl = '1s'":             "unknown key source.intervl; the nearest known one is source.interval",
		"max_remove = 3":                       "the nearest known one is safety.max_remove",
		"[lodaer]\ncommand = ['x']":            "the nearest known one is loader.command",
		"provided = ['core']":                  "it belongs in reconcile.toml",
		"[source]\ninterval = 30":              "source.interval must be a positive duration",
		"[loader]\ncommand = 'sh x'":           "loader.command must be an array",
		"[safety]\nmax_remove = -1":            "must be a whole number",
		"[http]\nlisten = '9470'":              "must be a host and a port",
		"[log]\nlevel = 'loud'":                "must be one of debug",
		"[source]\nauth = 'digest'":            "source.auth must be one of basic, bearer",
		"source.accept_signed_tags = 'maybe'":  "must be true or false",
		"loader.creatio.password = 'x'":        "name that in password_file",
		"loader.creatio.url = 'site.example'":  "must be an address such as",
		"loader.creatio.url = 'https://a:b@c'": "must not hold a user or a password",
		"loader.creatio.url = 'https://c/#x'":  "must end before any ? or #",
		`dir = "data\reconcile"`:               `dir holds the control character '\r'; in double quotes a backslash`,
		`source.repo = "C:\temp"`:              `source.repo holds the control character '\t'`,
		`source.path = "team\new"`:             `source.path holds the control character '\n'`,
		`http.token_file = "etc\token"`:        "http.token_file holds the control character",
		`loader.command = ["tools\run.cmd"]`:   "loader.command holds the control character",
		"dir = " + strings.Repeat("[", 3<<20):  "line 1: keys, tables and arrays are nested more than 32 deep",
		strings.Repeat("\n", 4<<20+1):          "larger than 4 MiB",
		"\ndir = “x”":                          "line 2",
		"env = 'caf\xe9'":                      "save the file as UTF-8",
		"dir = 1\n[source]\nref = [1]":         "dir must be a string in quotes\n",
	} {
		if _, err := read(t, text); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "config.toml") {
			t.Errorf("%.80q: got %v, want the file's name and %q", text, err, want)
		}
	}
}

func TestFaultsAreLimited(t *testing.T) {
	var text strings.Builder
	for i := range 2 * mostFaults {
		fmt.Fprintf(&text, "k%d = 1\n", i)
	}
	_, err := read(t, text.String())
	if got := fmt.Sprint(err); strings.Count(got, "unknown key") != mostFaults || !strings.HasSuffix(got, "were not checked") {
		t.Errorf("got %s", got)
	}
}

func TestVariables(t *testing.T) {
	c := Default()
	env := map[string]string{"RECONCILE_REPO": "r", "RECONCILE_SAFETY_MAX_REMOVE": "0", "RECONCILE_TOKEN": "t", "RECONCILE_LOADER_COMMAND": `["a", "b"]`}
	if err := c.ReadEnv(func(name string) string { return env[name] }); err != nil {
		t.Fatal(err)
	}
	if c.Source.Repo != "r" || c.MaxRemove != 0 || c.Source.Token != "t" || !slices.Equal(c.LoaderCommand, []string{"a", "b"}) {
		t.Errorf("got %+v", c)
	}
}
