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
	"os"
	"strings"

	"github.com/go-git/go-git/v5/plumbing/protocol/packp"
	"github.com/go-git/go-git/v5/plumbing/transport"
	githttp "github.com/go-git/go-git/v5/plumbing/transport/http"
	"golang.org/x/net/http/httpproxy"
)

// An httpSession speaks Git's smart HTTP protocol, over connections of its own.
type httpSession struct {
	git       transport.UploadPackSession
	transport *http.Transport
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
	var auth transport.AuthMethod
	if creds.user != "" || creds.password != "" {
		auth = &githttp.BasicAuth{Username: creds.login(), Password: creds.password}
	}
	proxyFor := httpproxy.FromEnvironment().ProxyFunc()
	s := &httpSession{transport: &http.Transport{
		Proxy:             func(req *http.Request) (*url.URL, error) { return proxyFor(req.URL) },
		TLSClientConfig:   &tls.Config{RootCAs: roots, MinVersion: tls.VersionTLS12},
		DisableKeepAlives: true,
	}}
	s.git, err = githttp.NewClient(&http.Client{Transport: s}).NewUploadPackSession(endpoint, auth)
	return s, err
}

// loadRoots returns nil, which means the system's roots, if there is no file.
func loadRoots(caFile string) (*x509.CertPool, error) {
	if caFile == "" {
		return nil, nil
	}
	data, err := os.ReadFile(caFile)
	if err != nil {
		return nil, fmt.Errorf("CA file: %w", err)
	}
	roots, err := x509.SystemCertPool()
	if err != nil {
		roots = x509.NewCertPool()
	}
	if !roots.AppendCertsFromPEM(data) {
		return nil, fmt.Errorf("CA file %s holds no PEM certificate", caFile)
	}
	return roots, nil
}

// A refusal is a response that is not Git's. Its body is not read: it may be
// endless, or repeat the request's credentials in any encoding.
type refusal string

func (r refusal) Error() string { return string(r) }

// RoundTrip implements http.RoundTripper.
func (s *httpSession) RoundTrip(req *http.Request) (*http.Response, error) {
	resp, err := s.transport.RoundTrip(req)
	if err != nil {
		return nil, err
	}
	code := resp.StatusCode
	answer := fmt.Sprintf("the server answered %d %s", code, http.StatusText(code))
	switch {
	case code == http.StatusUnauthorized || code == http.StatusForbidden:
		answer += ": check the user name and token"
	case code == http.StatusNotFound:
		answer += ": check the URL, and that the token gives access to it"
	case code >= http.StatusBadRequest:
	case code >= http.StatusMultipleChoices:
		_ = resp.Body.Close() // Only the Location header matters.
		resp.Body = http.NoBody
		return resp, nil
	case !strings.HasPrefix(resp.Header.Get("Content-Type"), "application/x-git-upload-pack-"):
		answer += ", but not in Git's smart HTTP protocol: check the URL and the token"
	default:
		// go-git leaves the body open on some errors.
		context.AfterFunc(req.Context(), func() { _ = resp.Body.Close() })
		return resp, nil
	}
	return nil, errors.Join(refusal(answer), resp.Body.Close())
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
	if r, ok := errors.AsType[refusal](err); ok {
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
