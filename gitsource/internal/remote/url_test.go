package remote

import (
	"strings"
	"testing"
)

func TestParseURL(t *testing.T) {
	for raw, want := range map[string]endpoint{
		"HTTPS://u:p%40@h:1/a%20b": {"https", "h", "1", "/a b", "u", "p@", "https://h:1/a%20b"},
		"ssh://u@[::1]:2/~v/x":     {"ssh", "::1", "2", "~v/x", "u", "", "ssh://[::1]:2/~v/x"},
		"git@h:org/x.git":          {"ssh", "h", "", "org/x.git", "git", "", "git@h:org/x.git"},
		"u@h:2024/x":               {"ssh", "h", "", "2024/x", "u", "", "h:2024/x"},
		"[u@h:2222]:x":             {"ssh", "h", "2222", "x", "u", "", "[h:2222]:x"},
		"u@[h:2222]:x":             {"ssh", "h", "2222", "x", "u", "", "[h:2222]:x"},
		"[git@h:2222]:/x":          {"ssh", "h", "2222", "/x", "git", "", "git@[h:2222]:/x"},
		"[u@::1]:x":                {"ssh", "::1", "", "x", "u", "", "[::1]:x"},
		"[::1]:/x":                 {"ssh", "::1", "", "/x", "", "", "[::1]:/x"},
	} {
		if got, err := parseURL(raw); err != nil || *got != want || !IsURL(raw) {
			t.Errorf("%s: got %+v, %v; want %+v", raw, got, err, want)
		}
	}
	for _, raw := range []string{"h:", "[u:secret@h:22]:x", "[h:22/x", "h:--help", "ssh://h", "https://"} {
		if got, err := parseURL(raw); err == nil {
			t.Errorf("%s: got %+v", raw, got)
		}
	}
	for _, path := range []string{".", "x", "/a:b", "./a:b", "file:///x"} {
		if IsURL(path) || Redact(path) != path {
			t.Errorf("%s is not taken for a path", path)
		}
	}
}

func FuzzRedact(f *testing.F) {
	for _, seed := range []string{"", "a/b", "%zz", "@", "#", "?", "1/", " "} {
		f.Add(seed, seed)
	}
	f.Fuzz(func(t *testing.T, before, after string) {
		const secret = "hunter2"
		if got := Redact("https://u:" + before + secret + after + "@host/x"); strings.Contains(got, secret) {
			t.Errorf("got %q", got)
		}
	})
}
