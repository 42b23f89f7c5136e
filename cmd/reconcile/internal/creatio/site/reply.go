package site

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/plaintext"
)

// A reply is whatever came back, from the service or from something before it.
type reply struct {
	from     string
	status   int
	location string
	body     []byte
	// wasZip is set if the body went to the request's zipTo, and zipErr if not all of it did.
	wasZip bool
	zipErr error
}

// mostReplyValues is far more than a page of rows, or a compiler's errors, have.
const mostReplyValues = 1_000_000

// decodeLists is [json.Unmarshal] for a value with slices in it, whose memory
// grows with the number of values in the reply.
func (r *reply) decodeLists(v any) error {
	if fault := plaintext.CheckJSON(r.body, mostReplyValues); fault != nil {
		return errors.New(fault.Cause)
	}
	return json.Unmarshal(r.body, v)
}

func (r *reply) isOK() bool       { return r.status/100 == 2 }
func (r *reply) isRedirect() bool { return r.status/100 == 3 }
func (r *reply) isPage() bool     { return bytes.HasPrefix(bytes.TrimSpace(r.body), []byte("<")) }

func (r *reply) isUnavailable() bool {
	return slices.Contains([]int{http.StatusTooManyRequests, http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusGatewayTimeout}, r.status)
}

// asksForLogin is never so for a 5xx, whose page may link to anything, and after
// which the request must not be sent again.
func (r *reply) asksForLogin() bool {
	mentionsLogin := func(text string) bool { return strings.Contains(strings.ToLower(text), "/login/") }
	switch {
	case r.status == http.StatusUnauthorized, r.status == http.StatusForbidden:
		return true
	case r.isRedirect():
		return mentionsLogin(r.location)
	case r.isPage():
		return r.isOK() && mentionsLogin(string(r.body))
	}
	var fault struct{ Message string }
	return json.Unmarshal(r.body, &fault) == nil && fault.Message == "Authentication failed."
}

// An envelope is what every service answers with.
type envelope struct {
	Success *bool
	// Which of these has the reason for a refusal depends on the service.
	ErrorInfo, ResponseStatus struct{ Message string }
}

func (r *reply) envelope() (e envelope, ok bool) {
	// A field of an unforeseen type must not hide the verdict; bad syntax sets nothing.
	_ = json.Unmarshal(r.body, &e)
	var verdict struct{ Success bool }
	return e, e.Success != nil && json.Unmarshal(r.body, &verdict) == nil
}

// verdict returns nil only if the service itself said that it succeeded.
func (r *reply) verdict() error {
	e, ok := r.envelope()
	switch {
	case ok && !*e.Success:
		return &Refusal{cmp.Or(e.ErrorInfo.Message, e.ResponseStatus.Message, "it gave no reason")}
	case ok && r.isOK():
		return nil
	}
	return r.unexpected()
}

// unexpected describes a reply that is not the service's.
func (r *reply) unexpected() error {
	if r.isRedirect() {
		return fmt.Errorf("%s redirects to %s, which is not followed; configure the address that answers", r.from, cmp.Or(r.location, "nowhere"))
	}
	turnedAway := r.status/100 == 4 && r.status != http.StatusRequestTimeout
	err := fmt.Errorf("%s answered %d with %s", r.from, r.status, r.describeBody())
	return &failure{error: err, passing: r.isUnavailable(), unknown: !turnedAway, status: r.status}
}

func (r *reply) describeBody() string {
	const mostQuoted = 64 << 10 // of which the loader prints less
	body := bytes.TrimSpace(r.body)
	text := string(body[:min(len(body), mostQuoted)])
	switch {
	case text == "":
		return "an empty reply"
	case r.isPage():
		return "a web page"
	}
	return "this: " + strings.NewReplacer("\r", "", "\n", " ").Replace(text)
}
