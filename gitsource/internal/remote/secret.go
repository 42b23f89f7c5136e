package remote

import (
	"cmp"
	"encoding/base64"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
)

const (
	defaultUser = "git"
	maxMessage  = 1000
	// minToken is the length from which a user name may be a token. Masking a
	// name such as "ci" would only garble messages.
	minToken = 8
)

// credentials are the user and password for one fetch. Either may be a token.
type credentials struct {
	user, password string
	inURL          struct{ user, password string } // which may have been overridden
}

func (m *Mirror) credentials() (credentials, error) {
	e := m.endpoint
	c := credentials{
		user:     cmp.Or(m.config.Username, e.user),
		password: cmp.Or(strings.TrimSpace(disk.DecodeText([]byte(m.config.Token))), e.password),
	}
	c.inURL.user, c.inURL.password = e.user, e.password
	if m.config.TokenFile == "" || e.scheme == schemeSSH {
		return c, nil
	}
	token, err := disk.ReadSecret(m.config.TokenFile)
	if err != nil {
		return c, fmt.Errorf("token file: %w", err)
	}
	c.password = token
	return c, nil
}

func (c credentials) login() string { return cmp.Or(c.user, defaultUser) }

// spellings returns the forms in which a server or a library might repeat c, longest first.
func (c credentials) spellings() []string {
	forms := []string{base64.RawStdEncoding.EncodeToString([]byte(c.login() + ":" + c.password))}
	users := slices.DeleteFunc([]string{c.user, c.inURL.user}, func(s string) bool { return len(s) < minToken })
	for _, s := range append(users, c.password, c.inURL.password) {
		if s != "" {
			quoted := strconv.Quote(s)
			forms = append(forms, s, url.QueryEscape(s), url.PathEscape(s), quoted[1:len(quoted)-1], base64.RawStdEncoding.EncodeToString([]byte(s)))
		}
	}
	slices.SortFunc(forms, func(a, b string) int { return len(b) - len(a) })
	return forms
}

// scrub returns text as one short line without credentials or control characters.
func (c credentials) scrub(text string) string {
	for _, form := range c.spellings() {
		text = strings.ReplaceAll(text, form, masked)
	}
	text = strings.Join(strings.FieldsFunc(text, func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }), " ")
	if len(text) > maxMessage {
		text = text[:maxMessage] + "…"
	}
	return strings.ToValidUTF8(text, "")
}
