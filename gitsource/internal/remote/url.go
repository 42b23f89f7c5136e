package remote

import (
	"cmp"
	"errors"
	"net"
	"net/url"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/reconcile/reconcile/gitsource/internal/trust"
)

const (
	schemeSSH = "ssh"
	masked    = "***"
)

var (
	schemePattern = regexp.MustCompile(`^[a-zA-Z][a-zA-Z0-9+.-]*://`)
	scpPattern    = regexp.MustCompile(`^(?:([^@/:\s]+)@)?(\[[^@\]/]+\]|[^@/:\s\[]+):(.+)$`)
	// userInBrackets matches the start of [user@host:port]:path.
	userInBrackets = regexp.MustCompile(`^\[([^@/:\s\]]+@)`)

	// These quote nothing: in a URL that does not parse, any part may be the secret.
	errMalformed = errors.New("it is malformed: write https://host/path, ssh://user@host/path or user@host:path, " +
		"and percent-encode any @, /, ? or # in a name or password")
	errScheme = errors.New("its scheme is not supported: use https, http, ssh or file")
)

// IsURL reports whether repo names a remote repository. As in Git, a colon
// before the first slash does; write ./a:b for a local path.
func IsURL(repo string) bool {
	if strings.Contains(repo, "://") {
		return !strings.HasPrefix(strings.ToLower(repo), "file://")
	}
	before, _, found := strings.Cut(filepath.ToSlash(repo), ":")
	return found && !strings.Contains(before, "/") && filepath.VolumeName(repo) == ""
}

// Redact returns a path or URL in a form that is safe to print.
func Redact(repo string) string {
	if !IsURL(repo) {
		if strings.Contains(repo, "://") && strings.Contains(repo, "@") {
			return "file://" + masked
		}
		return repo
	}
	e, err := parseURL(repo)
	if err != nil {
		return masked
	}
	return e.display
}

// An endpoint is a parsed URL.
type endpoint struct {
	scheme, host, port, path string
	user, password           string
	display                  string // without credentials
}

func parseURL(raw string) (*endpoint, error) {
	if !schemePattern.MatchString(raw) {
		return parseSCP(raw)
	}
	u, err := url.Parse(raw)
	// An @ after the host means that a slash in the credentials ended the host early.
	if err != nil || u.Hostname() == "" || strings.ContainsAny(raw, "?#") || strings.Contains(u.EscapedPath(), "@") {
		return nil, errMalformed
	}
	e := &endpoint{scheme: u.Scheme, host: u.Hostname(), port: u.Port(), path: u.Path, user: u.User.Username()}
	e.password, _ = u.User.Password()
	u.User = nil
	e.display = u.String()
	switch u.Scheme {
	case "http", "https":
	case schemeSSH, "git+ssh", "ssh+git":
		e.scheme = schemeSSH
		if strings.HasPrefix(e.path, "/~") {
			e.path = e.path[1:]
		}
		return e, checkSSHPath(e.path)
	default:
		return nil, errScheme
	}
	return e, nil
}

func parseSCP(raw string) (*endpoint, error) {
	raw = userInBrackets.ReplaceAllString(raw, "${1}[")
	m := scpPattern.FindStringSubmatch(raw)
	if m == nil || strings.Contains(m[3], "@") || strings.Contains(raw, "://") {
		return nil, errMalformed
	}
	e := &endpoint{scheme: schemeSSH, user: m[1], host: strings.Trim(m[2], "[]"), path: m[3], display: m[2] + ":" + m[3]}
	if host, port, err := net.SplitHostPort(e.host); err == nil {
		e.host, e.port = host, port // [host:port]:path
	}
	if e.user == defaultUser {
		e.display = raw
	}
	return e, checkSSHPath(e.path)
}

// checkSSHPath refuses a path that the server's git-upload-pack would take for an option.
func checkSSHPath(path string) error {
	if path == "" || path[0] == '-' {
		return errMalformed
	}
	return nil
}

// sshHost returns the host as OpenSSH names it, in lower case.
func (e *endpoint) sshHost() trust.Host {
	return trust.Host{Name: strings.ToLower(e.host), Port: cmp.Or(e.port, trust.DefaultPort)}
}

// isAzure recognises Azure DevOps, hosted or not, which serves only clients that
// ask for multi_ack.
func (e *endpoint) isAzure() bool {
	host := "." + strings.ToLower(e.host)
	return strings.HasSuffix(host, ".dev.azure.com") || strings.HasSuffix(host, ".visualstudio.com") ||
		strings.Contains(e.path, "/_git/")
}
