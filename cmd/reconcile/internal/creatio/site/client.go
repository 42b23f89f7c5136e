// Package site speaks HTTP to a Creatio site: it logs in, and calls its services.
// It decides nothing about packages.
package site

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strings"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/smallfile"
)

// Options say where a site is, and who we are to it.
type Options struct {
	URL string
	// Account is a user's name or, if TokenURL is set, the ID of an OAuth client.
	Account string
	// SecretFile holds the password or the client's secret. Each login reads it.
	SecretFile string
	TokenURL   string
	// CAFile is optional, and adds to the system's certificates.
	CAFile string
}

// A Client logs in when it must. It is not safe for concurrent use.
//
// Its errors and texts may repeat whatever the site says: pass them through
// [Client.Mask] before they are shown.
type Client struct {
	options Options
	root    *url.URL
	http    *http.Client

	secret, token string
	loggedIn      bool
	runtime       Runtime
}

// New reads the secret and the certificates, and makes no connection.
func New(o Options) (*Client, error) {
	root, err := url.Parse(strings.TrimRight(o.URL, "/"))
	if err != nil {
		return nil, err
	}
	web, err := newHTTPClient(o.CAFile)
	if err != nil {
		return nil, err
	}
	c := &Client{options: o, root: root, http: web}
	return c, c.readSecret()
}

func newHTTPClient(caFile string) (*http.Client, error) {
	roots, err := trusted(caFile)
	if err != nil {
		return nil, err
	}
	// The jar outlasts a login. On a web farm, a cookie keeps us on the node that
	// has our upload and our log.
	jar, err := cookiejar.New(nil)
	if err != nil {
		return nil, err
	}
	transport := http.DefaultTransport.(*http.Transport).Clone()
	transport.TLSClientConfig = &tls.Config{RootCAs: roots}
	// A kept connection that the site has just closed would read as a lost reply.
	transport.DisableKeepAlives = true
	// No redirect is followed, so no secret goes anywhere but where it was sent.
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &http.Client{Transport: transport, Jar: jar, CheckRedirect: stay}, nil
}

// trusted returns nil for the system's certificates alone.
func trusted(caFile string) (*x509.CertPool, error) {
	if caFile == "" {
		return nil, nil
	}
	const mostBytes = 16 << 20
	pem, err := smallfile.Read(caFile, mostBytes)
	if err != nil {
		return nil, fmt.Errorf("cannot read ca_file: %w", err)
	}
	roots, err := x509.SystemCertPool()
	if err != nil {
		roots = x509.NewCertPool()
	}
	if !roots.AppendCertsFromPEM([]byte(strings.TrimPrefix(string(pem), "\ufeff"))) {
		return nil, fmt.Errorf("cannot read ca_file: %s has no certificate; export it as PEM (Base-64)", caFile)
	}
	return roots, nil
}

// call asks a service, whose path is the same on either runtime. If the login
// has lapsed, the site has not acted, so it logs in and asks once more.
func (c *Client) call(ctx context.Context, r request) (*reply, error) {
	answer, err := c.callOnce(ctx, r)
	if errors.Is(err, errLapsed) {
		return c.callOnce(ctx, r)
	}
	return answer, err
}

func (c *Client) callOnce(ctx context.Context, r request) (*reply, error) {
	if err := c.connect(ctx); err != nil {
		return nil, beforeTheRequest(err)
	}
	answer, err := c.send(ctx, c.runtime, r)
	if err != nil {
		return nil, err
	}
	return answer, c.checkLogin(answer)
}

// send adds the proof of our login to a request.
func (c *Client) send(ctx context.Context, runtime Runtime, r request) (*reply, error) {
	address, err := url.Parse(c.root.String() + runtime.prefix() + r.path)
	if err != nil {
		return nil, err
	}
	return c.exchange(ctx, address.String(), r.with(c.proof(address)))
}
