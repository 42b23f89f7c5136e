package site

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"slices"

	"github.com/reconcile/reconcile/gitsource"
)

const loginPath = "/ServiceModel/AuthService.svc/Login"

// csrfCookies are repeated as headers. Newer sites use the second.
var csrfCookies = []string{"BPMCSRF", "CRT_CSRF"}

func (c *Client) usesOAuth() bool { return c.options.TokenURL != "" }

func (c *Client) readSecret() error {
	secret, err := gitsource.ReadSecret(c.options.SecretFile)
	if err != nil {
		return fmt.Errorf("cannot read the site's password or secret: %w", err)
	}
	c.secret = secret
	return nil
}

func (c *Client) logIn(ctx context.Context) error {
	if err := c.readSecret(); err != nil {
		return err
	}
	if c.usesOAuth() {
		return c.fetchToken(ctx)
	}
	return c.logInAsUser(ctx)
}

func (c *Client) logInAsUser(ctx context.Context) error {
	credentials := map[string]string{"UserName": c.options.Account, "UserPassword": c.secret}
	answer, err := c.exchange(ctx, c.root.String()+loginPath, postJSON(loginPath, credentials))
	if err != nil {
		return err
	}
	var result struct {
		Code    *int
		Message string
	}
	answered := json.Unmarshal(answer.body, &result) == nil && result.Code != nil
	switch {
	case answered && *result.Code != 0:
		return fmt.Errorf("%w to %s as %s: check username, and the password in %s; the site says: %s",
			ErrCredentials, c.root, c.options.Account, c.options.SecretFile, cmp.Or(result.Message, fmt.Sprint("code ", *result.Code)))
	case answered && answer.isOK():
		return nil
	case answer.isUnavailable() || answer.isRedirect():
		return answer.unexpected()
	}
	return fmt.Errorf("cannot log in: %w; check that url is the address of a Creatio site", answer.unexpected())
}

func (c *Client) fetchToken(ctx context.Context) error {
	form := url.Values{"grant_type": {"client_credentials"}, "client_id": {c.options.Account}, "client_secret": {c.secret}}
	answer, err := c.exchange(ctx, c.options.TokenURL, post("", "application/x-www-form-urlencoded", []byte(form.Encode())))
	if err != nil {
		return err
	}
	var result struct {
		Token string `json:"access_token"`
		Error string `json:"error"`
	}
	_ = json.Unmarshal(answer.body, &result) // what is not JSON has neither field
	refused := answer.status == http.StatusUnauthorized || result.Error != "" && !answer.isUnavailable()
	switch {
	case answer.isOK() && result.Token != "":
		c.token = result.Token
		return nil
	case refused:
		return fmt.Errorf("%w at %s as %s: check client_id, and the secret in %s; the server says: %s",
			ErrCredentials, answer.from, c.options.Account, c.options.SecretFile, cmp.Or(result.Error, "unauthorized"))
	case answer.isOK(): // its body is not quoted, since it may hold a token in another form
		return fmt.Errorf("cannot log in: %s sent no access_token; check token_url", answer.from)
	}
	return fmt.Errorf("cannot get a token: %w", answer.unexpected())
}

// proof returns the headers that go with the cookies to an address of the site.
func (c *Client) proof(address *url.URL) map[string]string {
	if c.usesOAuth() {
		return map[string]string{"Authorization": "Bearer " + c.token}
	}
	header := map[string]string{}
	for _, cookie := range c.http.Jar.Cookies(address) {
		// Of two with one name, the first has the longer path.
		if slices.Contains(csrfCookies, cookie.Name) && header[cookie.Name] == "" {
			header[cookie.Name] = cookie.Value
		}
	}
	return header
}

// checkLogin notes a reply that asks us to log in.
func (c *Client) checkLogin(answer *reply) error {
	if !answer.asksForLogin() {
		return nil
	}
	c.loggedIn = false
	return fmt.Errorf("%w of %s (%s answered %d); check that it may manage the configuration, and that url has the scheme and the host that the site expects",
		errLapsed, c.options.Account, answer.from, answer.status)
}
