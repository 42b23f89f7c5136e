package site

import (
	"errors"
	"net/http"
)

// A Refusal is a service's own word that it did not do what was asked.
type Refusal struct{ Reason string }

func (r *Refusal) Error() string { return "the site refused: " + r.Reason }

// IsRefusal reports whether the error is a [Refusal].
func IsRefusal(err error) bool {
	_, ok := errors.AsType[*Refusal](err)
	return ok
}

// ErrCredentials is in the error of a login that trying again cannot mend.
var ErrCredentials = errors.New("cannot log in")

var errLapsed = errors.New("the site does not accept the login")

// A failure is an exchange that ended with no word from the service.
type failure struct {
	error
	passing, unknown bool
	// status is 0 if no reply came.
	status int
}

func (f *failure) Unwrap() error { return f.error }

// IsPassing reports whether the site was out of reach, or not ready.
func IsPassing(err error) bool {
	f, ok := errors.AsType[*failure](err)
	return ok && f.passing
}

// IsUnknown reports whether the site may have done, or may still be doing, what
// was asked. After any other error it is not.
func IsUnknown(err error) bool {
	f, ok := errors.AsType[*failure](err)
	return ok && f.unknown
}

// IsNotReady reports whether the site seems not to have taken the request in: it
// was out of reach, or said that it is unavailable.
func IsNotReady(err error) bool {
	f, ok := errors.AsType[*failure](err)
	return ok && f.passing && (!f.unknown || f.status == http.StatusServiceUnavailable)
}

// IsCut reports whether the connection ended before any reply had come.
func IsCut(err error) bool {
	f, ok := errors.AsType[*failure](err)
	return ok && f.unknown && f.status == 0
}

// beforeTheRequest marks an error of logging in, which leaves no doubt about
// the request that was to follow.
func beforeTheRequest(err error) error {
	if IsUnknown(err) {
		return &failure{error: err, passing: IsPassing(err)}
	}
	return err
}
