package web

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"strings"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/config"
	"github.com/reconcile/reconcile/gitsource"
)

// A secretFile is the path of a secret, or "" for none. It is read at each use,
// so that the secret can be rotated.
type secretFile string

// read returns nil only if there is no file to read, or with an error.
func (f secretFile) read() ([]byte, error) {
	if f == "" {
		return nil, nil
	}
	secret, err := gitsource.ReadSecret(string(f))
	if err != nil {
		return nil, err
	}
	return []byte(secret), nil
}

// CheckSecrets reports the secret files of cfg that cannot be used.
func CheckSecrets(cfg *config.Config) error {
	check := func(key, file string) error {
		if _, err := secretFile(file).read(); err != nil {
			return fmt.Errorf("cannot use %s: %w", key, err)
		}
		return nil
	}
	return errors.Join(check("http.token_file", cfg.HTTPTokenFile), check("http.webhook_secret_file", cfg.WebhookSecretFile))
}

// secret returns nil, which nothing matches, unless f has a secret now.
func (s *site) secret(f secretFile) []byte {
	secret, err := f.read()
	if err != nil {
		s.log.Error("cannot read a secret, so a request is refused", "error", err)
	}
	return secret
}

// matches takes a time that tells nothing of the secret, not even its length.
func matches(secret []byte, offered string) bool {
	want, got := sha256.Sum256(secret), sha256.Sum256([]byte(offered))
	return subtle.ConstantTimeCompare(want[:], got[:]) == 1 && len(secret) > 0
}

// private admits only who has the token, if one is configured. A request's address
// and Host prove nothing then, since a proxy on this machine supplies both.
func (s *site) private(next http.Handler) http.HandlerFunc {
	if s.token == "" {
		return s.local(next)
	}
	return func(w http.ResponseWriter, r *http.Request) {
		if matches(s.secret(s.token), offeredToken(r)) {
			next.ServeHTTP(w, r)
			return
		}
		// The challenge makes a browser ask for a password.
		w.Header().Set("WWW-Authenticate", `Basic realm="reconcile", charset="UTF-8"`)
		http.Error(w, "send the token in http.token_file as a bearer token, or as the password of any user", http.StatusUnauthorized)
	}
}

// local admits who connects from this machine and addresses us by a loopback
// name, which a web page that rebinds its own name cannot do.
func (s *site) local(next http.Handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		switch {
		case !s.loopback:
			http.Error(w, "cannot serve this off loopback until http.token_file is set", http.StatusForbidden)
		case !isLoopbackHost(r.Host):
			http.Error(w, "cannot serve that host name; use localhost, or set http.token_file", http.StatusForbidden)
		default:
			next.ServeHTTP(w, r)
		}
	}
}

func offeredToken(r *http.Request) string {
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return strings.TrimLeft(token, " ")
	}
	_, password, _ := r.BasicAuth()
	return password
}

func isLoopbackHost(host string) bool {
	name := (&url.URL{Host: host}).Hostname()
	address, err := netip.ParseAddr(name)
	return err == nil && address.IsLoopback() || strings.EqualFold(strings.TrimSuffix(name, "."), "localhost")
}
