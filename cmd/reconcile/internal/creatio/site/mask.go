package site

import (
	"encoding/json"
	"html"
	"net/url"
	"slices"
	"strings"
)

// shortestTicket keeps cookies such as UserType=General from garbling messages.
const shortestTicket = 12

// Mask hides the password or secret, the token and the cookies in a text, in
// each form in which a server might repeat them.
func (c *Client) Mask(text string) string {
	forms := slices.Concat(spellings(c.secret), spellings(c.token))
	for _, cookie := range c.http.Jar.Cookies(c.root) {
		if len(cookie.Value) >= shortestTicket {
			forms = append(forms, spellings(cookie.Value)...)
		}
	}
	slices.SortFunc(forms, func(a, b string) int { return len(b) - len(a) })
	var pairs []string
	for _, form := range forms {
		pairs = append(pairs, form, "***")
	}
	return strings.NewReplacer(pairs...).Replace(text)
}

func spellings(secret string) []string {
	if secret == "" {
		return nil
	}
	quoted, _ := json.Marshal(secret) // a string always encodes
	return []string{
		secret,
		string(quoted[1 : len(quoted)-1]),
		strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(secret),
		strings.NewReplacer(`\`, `\\`, `"`, `\"`, `/`, `\/`).Replace(secret),
		url.QueryEscape(secret),
		url.PathEscape(secret),
		html.EscapeString(secret),
	}
}
