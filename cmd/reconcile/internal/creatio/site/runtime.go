package site

import (
	"context"
	"errors"
	"fmt"
	"net/http"
)

// A Runtime is what a site runs on.
type Runtime int

// The runtimes.
const (
	undetected Runtime = iota
	Core
	Framework
)

func (r Runtime) prefix() string {
	if r == Framework {
		return "/0"
	}
	return ""
}

// Runtime is known once the site has answered a call.
func (c *Client) Runtime() Runtime { return c.runtime }

// connect logs in and finds the runtime, unless that has been done.
func (c *Client) connect(ctx context.Context) (err error) {
	if c.loggedIn {
		return nil
	}
	if err := c.logIn(ctx); err != nil {
		return err
	}
	switch c.runtime {
	case undetected:
		c.runtime, err = c.detect(ctx)
	case Framework:
		c.enterFramework(ctx)
	case Core:
	}
	c.loggedIn = err == nil
	return err
}

// enterFramework takes the login to the application under /0, which may set more
// cookies. Whatever goes wrong shows in the next request.
func (c *Client) enterFramework(ctx context.Context) {
	if !c.usesOAuth() {
		_, _ = c.send(ctx, Framework, postJSON("/ping", struct{}{}))
	}
}

// detect finds the address at which the query service answers. The plain one
// comes first, so that a Core site that also answers under /0 is not mistaken.
func (c *Client) detect(ctx context.Context) (Runtime, error) {
	asCore, err := c.send(ctx, Core, trivialQuery())
	if err != nil {
		return undetected, err
	}
	if _, answered := asCore.envelope(); answered {
		return Core, nil
	}
	if asCore.isUnavailable() {
		return undetected, asCore.unexpected()
	}
	c.enterFramework(ctx)
	asFramework, err := c.send(ctx, Framework, trivialQuery())
	if err != nil {
		return undetected, err
	}
	if _, answered := asFramework.envelope(); answered {
		return Framework, nil
	}
	return undetected, c.neither(asCore, asFramework)
}

// neither explains whichever of two replies is more likely to be the site's.
func (c *Client) neither(asCore, asFramework *reply) error {
	answer := asFramework
	if answer.status == http.StatusNotFound {
		answer = asCore
	}
	if err := c.checkLogin(answer); err != nil {
		return err
	}
	return fmt.Errorf("cannot query the site, as .NET Core or as .NET Framework: %w", answer.unexpected())
}

// Probe returns nil if the site is ready. Unlike other calls it does not hide a
// lapsed login, which is a sign of a restart; the next call logs in.
func (c *Client) Probe(ctx context.Context) error {
	health, err := c.exchange(ctx, c.root.String()+c.runtime.prefix()+"/api/HealthCheck/Ping", get(""))
	if err != nil {
		return err
	}
	// Anything else, such as a proxy that keeps the check private, leaves it to the query.
	if health.status >= http.StatusInternalServerError {
		return health.unexpected()
	}
	wasLoggedIn := c.loggedIn
	answer, err := c.callOnce(ctx, trivialQuery())
	if wasLoggedIn && errors.Is(err, errLapsed) {
		return errors.New("the site has just ended our login, as it does when it restarts")
	}
	if err != nil {
		return err
	}
	return answer.verdict()
}
