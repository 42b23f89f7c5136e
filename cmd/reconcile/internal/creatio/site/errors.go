package site

import "errors"

// A Refusal is a service's own word that it did not do what was asked.
type Refusal struct{ Reason string }

func (r *Refusal) Error() string { return "the site refused: " + r.Reason }

// ErrCredentials is in the error of a login that trying again cannot mend.
var ErrCredentials = errors.New("cannot log in")

var errLapsed = errors.New("the site does not accept the login")

// A failure is an exchange that ended with no word from the service.
type failure struct {
	error
	passing, unknown bool
}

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

// beforeTheRequest marks an error of logging in, which leaves no doubt about
// the request that was to follow.
func beforeTheRequest(err error) error {
	if IsUnknown(err) {
		return &failure{error: err, passing: IsPassing(err)}
	}
	return err
}
