package trust

import (
	"fmt"
	"time"
)

// maxSkew is how far a signer's clock may be ahead of ours.
const maxSkew = 5 * time.Minute

// A period is when a key, certificate or signature is valid. A zero end is open.
type period struct{ from, until time.Time }

// lasting returns the period of a PGP key or signature, where no lifetime means for ever.
func lasting(from time.Time, seconds *uint32) period {
	if seconds == nil || *seconds == 0 {
		return period{from: from}
	}
	return period{from, from.Add(time.Duration(*seconds) * time.Second)}
}

// check returns nil if p includes at, and otherwise a sentence about subject.
func (p period) check(subject string, at time.Time) error {
	const layout = "2006-01-02 15:04:05 UTC"
	switch {
	case !p.until.IsZero() && at.After(p.until):
		return fmt.Errorf("%s expired on %s: renew it, or sign again", subject, p.until.UTC().Format(layout))
	case p.from.After(at.Add(maxSkew)):
		return fmt.Errorf("%s is not valid before %s, which by this machine's clock is yet to come: wait, or check the clocks",
			subject, p.from.UTC().Format(layout))
	}
	return nil
}
