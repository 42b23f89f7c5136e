package remote

import (
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	githttp "github.com/go-git/go-git/v5/plumbing/transport/http"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
)

const (
	// maxRetryAfter bounds the wait that a host can impose, since nothing else ends it.
	maxRetryAfter = 15 * time.Minute

	// A reason is quoted only if it is this short, and arrives this soon.
	maxReason     = 4 << 10
	reasonTimeout = 2 * time.Second
)

// A refusal is a response that is not Git's.
type refusal struct {
	status  int
	text    string    // without credentials
	retryAt time.Time // zero if the host named no time
}

func (r *refusal) Error() string { return r.text }

// mayBeAboutTheRequest is false if the host is busy, or objects to who we are.
func (r *refusal) mayBeAboutTheRequest() bool {
	others := []int{http.StatusUnauthorized, http.StatusForbidden, http.StatusTooManyRequests, http.StatusServiceUnavailable}
	return r.retryAt.IsZero() && !slices.Contains(others, r.status)
}

func (s *httpSession) refusal(req *http.Request, resp *http.Response) *refusal {
	r := &refusal{status: resp.StatusCode}
	r.text = fmt.Sprintf("the server answered %d %s", r.status, http.StatusText(r.status))
	if r.status < http.StatusBadRequest {
		r.text += ", but not in Git's smart HTTP protocol"
	}
	if reason := s.creds.scrub(readReason(resp)); reason != "" {
		r.text += fmt.Sprintf(" (%q)", reason)
	}
	wait := retryAfter(resp.Header, time.Now())
	if wait > 0 {
		r.retryAt = time.Now().Add(wait)
		r.text += ", and asked for a pause: try again after " + r.retryAt.UTC().Format("15:04:05 UTC")
		return r
	}
	r.text += s.advice(req, r.status)
	return r
}

func (s *httpSession) advice(req *http.Request, status int) string {
	denied := status == http.StatusUnauthorized || status == http.StatusForbidden
	signInPage := status < http.StatusBadRequest
	hidden := status == http.StatusNotFound
	tokenDropped := s.auth != nil && req.Header.Get("Authorization") == ""
	_, bearer := s.auth.(*githttp.TokenAuth)
	switch {
	case tokenDropped && (denied || signInPage || hidden):
		return ": a redirect led to " + s.creds.scrub(repositoryURL(req.URL)) +
			", and the token does not follow to another server; if the repository has moved there, use that URL"
	case denied && bearer:
		return ": check the token, and that the host takes it as a bearer token"
	case denied:
		return ": check the user name and token"
	case signInPage:
		return ": check the URL and the token"
	case hidden:
		return ": check the URL, and that the token gives access to it"
	}
	return ""
}

// repositoryURL leaves out what Git adds to a URL, and whatever may be secret.
func repositoryURL(u *url.URL) string {
	path := strings.TrimSuffix(strings.TrimSuffix(u.Path, "/info/refs"), "/git-upload-pack")
	return (&url.URL{Scheme: u.Scheme, Host: u.Host, Path: path}).String()
}

// readReason returns a body in plain text, which is what Git shows. It returns
// all of it or nothing, since a secret that was cut in two could not be masked.
func readReason(resp *http.Response) string {
	mediaType, _, _ := mime.ParseMediaType(resp.Header.Get("Content-Type")) // "" if malformed
	if mediaType != "text/plain" || resp.StatusCode < http.StatusBadRequest {
		return ""
	}
	defer time.AfterFunc(reasonTimeout, func() { _ = resp.Body.Close() }).Stop()
	body, err := io.ReadAll(io.LimitReader(resp.Body, maxReason+1))
	if err != nil || len(body) > maxReason {
		return ""
	}
	return disk.DecodeText(body)
}

// retryAfter reads a number of seconds or a date. A date is by the host's clock.
func retryAfter(header http.Header, now time.Time) time.Duration {
	value := header.Get("Retry-After")
	seconds, err := strconv.ParseUint(value, 10, 31)
	if err == nil || errors.Is(err, strconv.ErrRange) {
		return min(time.Duration(seconds)*time.Second, maxRetryAfter)
	}
	until, err := http.ParseTime(value)
	if err != nil {
		return 0
	}
	if sent, err := http.ParseTime(header.Get("Date")); err == nil {
		now = sent
	}
	return min(until.Sub(now), maxRetryAfter)
}
