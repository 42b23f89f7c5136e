package site

import (
	"bytes"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"sync/atomic"
)

// mostReplyBytes leaves room for years of a site's log.
const mostReplyBytes = 128 << 20

// A request can be sent more than once.
type request struct {
	method, path string
	header       map[string]string
	body         []byte
	// zipTo is optional. It takes a reply that is a ZIP, which may be too large to keep.
	zipTo io.Writer
}

func get(path string) request { return request{method: http.MethodGet, path: path} }

func post(path, contentType string, body []byte) request {
	return request{method: http.MethodPost, path: path, header: map[string]string{"Content-Type": contentType}, body: body}
}

func postJSON(path string, value any) request {
	body, _ := json.Marshal(value) // it is made of strings, numbers and maps
	return post(path, "application/json", body)
}

func (r request) with(header map[string]string) request {
	maps.Copy(header, r.header)
	r.header = header
	return r
}

// exchange sends a request as it is, and reads the whole reply.
func (c *Client) exchange(ctx context.Context, address string, r request) (*reply, error) {
	var connected atomic.Bool
	trace := &httptrace.ClientTrace{GotConn: func(httptrace.GotConnInfo) { connected.Store(true) }}
	req, err := http.NewRequestWithContext(httptrace.WithClientTrace(ctx, trace), r.method, address, bytes.NewReader(r.body))
	if err != nil {
		return nil, err
	}
	req.Header.Set("User-Agent", "reconcile")
	for name, value := range r.header {
		req.Header[name] = []string{value}
	}
	answer, err := c.roundTrip(req, r.zipTo)
	if err == nil {
		return answer, nil
	}
	if ctx.Err() != nil {
		err = context.Cause(ctx)
	} else if detailed, ok := errors.AsType[*url.Error](err); ok {
		err = detailed.Err
	}
	if connected.Load() {
		return nil, &failure{error: fmt.Errorf("no reply came from %s: %w", bare(req.URL), err), passing: true, unknown: true}
	}
	return nil, unreachable(req.URL, err)
}

func (c *Client) roundTrip(req *http.Request, zipTo io.Writer) (*reply, error) {
	response, err := c.http.Do(req)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	answer := &reply{from: bare(req.URL), status: response.StatusCode}
	if target, err := response.Location(); err == nil {
		answer.location = bare(target)
	}
	if zipTo != nil {
		return answer, answer.readZip(response.Body, zipTo)
	}
	return answer, answer.readBody(response.Body)
}

func (r *reply) readBody(from io.Reader) error {
	body, err := io.ReadAll(io.LimitReader(from, mostReplyBytes+1))
	if len(body) > mostReplyBytes {
		return fmt.Errorf("it sent more than %d bytes", mostReplyBytes)
	}
	r.body = bytes.TrimPrefix(body, []byte("\ufeff"))
	return err
}

func unreachable(address *url.URL, err error) error {
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	if untrusted {
		return fmt.Errorf("cannot trust %s: %w; if its certificate comes from your own authority, name that in ca_file", address.Host, err)
	}
	return &failure{error: fmt.Errorf("cannot reach %s: %w", address.Host, err), passing: true}
}

// bare returns an address less the parts that may hold a secret.
func bare(address *url.URL) string {
	return (&url.URL{Scheme: address.Scheme, Host: address.Host, Path: address.Path}).String()
}
