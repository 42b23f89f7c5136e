package remote

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"unicode"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp"
	"github.com/go-git/go-git/v5/plumbing/transport"
	githttp "github.com/go-git/go-git/v5/plumbing/transport/http"
	"golang.org/x/net/http/httpproxy"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
)

// An httpSession speaks Git's smart HTTP protocol, over connections of its own.
type httpSession struct {
	git       transport.UploadPackSession
	transport *http.Transport
	creds     credentials
	auth      transport.AuthMethod // nil if there are no credentials
}

func (m *Mirror) dialHTTP(creds credentials) (session, error) {
	roots, err := loadRoots(m.config.CAFile)
	if err != nil {
		return nil, err
	}
	endpoint, err := transport.NewEndpoint(strings.TrimRight(m.endpoint.display, "/"))
	if err != nil {
		return nil, err
	}
	auth, err := creds.httpAuth(m.config.Bearer)
	if err != nil {
		return nil, err
	}
	proxyFor := httpproxy.FromEnvironment().ProxyFunc()
	s := &httpSession{creds: creds, auth: auth, transport: &http.Transport{
		Proxy:             func(req *http.Request) (*url.URL, error) { return proxyFor(req.URL) },
		TLSClientConfig:   &tls.Config{RootCAs: roots, MinVersion: tls.VersionTLS12},
		DisableKeepAlives: true,
	}}
	s.git, err = githttp.NewClient(&http.Client{Transport: s}).NewUploadPackSession(endpoint, auth)
	return s, err
}

func (c credentials) httpAuth(bearer bool) (transport.AuthMethod, error) {
	switch {
	case bearer && c.password == "":
		return nil, errors.New("there is no token to send as a bearer token: name a token file")
	case bearer && strings.ContainsFunc(c.password, unicode.IsControl):
		return nil, errors.New("the token has several lines: keep nothing else in its file")
	case bearer:
		return &githttp.TokenAuth{Token: c.password}, nil
	case c.user != "" || c.password != "":
		return &githttp.BasicAuth{Username: c.login(), Password: c.password}, nil
	}
	return nil, nil
}

// loadRoots returns nil, which means the system's roots, if there is no file.
func loadRoots(caFile string) (*x509.CertPool, error) {
	if caFile == "" {
		return nil, nil
	}
	text, err := disk.ReadText(caFile)
	if err != nil {
		return nil, fmt.Errorf("CA file: %w", err)
	}
	roots, err := x509.SystemCertPool()
	if err != nil {
		roots = x509.NewCertPool()
	}
	if !roots.AppendCertsFromPEM([]byte(text)) {
		return nil, fmt.Errorf("CA file %s holds no PEM certificate", caFile)
	}
	return roots, nil
}

// RoundTrip implements http.RoundTripper.
func (s *httpSession) RoundTrip(req *http.Request) (*http.Response, error) {
	resp, err := s.transport.RoundTrip(req)
	if err != nil {
		return nil, err
	}
	code := resp.StatusCode
	isRedirect := code >= http.StatusMultipleChoices && code < http.StatusBadRequest
	isGit := code < http.StatusMultipleChoices && strings.HasPrefix(resp.Header.Get("Content-Type"), "application/x-git-upload-pack-")
	switch {
	case isRedirect:
		_ = resp.Body.Close() // Only the Location header matters.
		resp.Body = http.NoBody
	case isGit:
		// go-git leaves the body open on some errors.
		body := resp.Body
		context.AfterFunc(req.Context(), func() { _ = body.Close() })
		if isRefList := req.Method == http.MethodGet; isRefList {
			resp.Body = &refListReader{ReadCloser: body}
		}
	default:
		defer resp.Body.Close()
		return nil, s.refusal(req, resp)
	}
	return resp, nil
}

func (s *httpSession) list(ctx context.Context) (*packp.AdvRefs, error) {
	refs, err := s.git.AdvertisedReferencesContext(ctx)
	if errors.Is(err, transport.ErrEmptyRemoteRepository) {
		return packp.NewAdvRefs(), nil
	}
	return refs, explainHTTP(err)
}

func (s *httpSession) pack(ctx context.Context, req *packp.UploadPackRequest) (io.Reader, error) {
	resp, err := s.git.UploadPack(ctx, req)
	return resp, explainHTTP(err)
}

func (s *httpSession) close() { s.transport.CloseIdleConnections() }

func explainHTTP(err error) error {
	if opaque, ok := errors.AsType[*plumbing.UnexpectedError](err); ok {
		err = opaque.Err // which it does not unwrap to
	}
	if r, ok := errors.AsType[*refusal](err); ok {
		return r
	}
	if cause, ok := errors.AsType[x509.UnknownAuthorityError](err); ok {
		return fmt.Errorf("%w: if the server has a private CA, name its certificate as the CA file", cause)
	}
	if cause, ok := errors.AsType[*url.Error](err); ok {
		return cause.Err // The caller names the URL.
	}
	return err
}
