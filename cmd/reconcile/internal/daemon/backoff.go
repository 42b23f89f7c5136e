package daemon

import (
	"math/rand/v2"
	"time"
)

// A backoff spaces out the retries of a failure. The delay doubles from first to
// most, and each wait is up to a quarter shorter, so that machines drift apart.
type backoff struct {
	first, most time.Duration

	delay time.Duration // 0 if the last pass did not fail
	until time.Time
	// content identifies what failed to apply, and is "" if nothing could be read.
	content string
}

// fail starts a wait. Content that has not failed before starts from the first delay.
func (b *backoff) fail(content string, now time.Time) {
	if content != "" && content != b.content {
		b.delay = 0
	}
	b.delay = min(max(2*b.delay, b.first), b.most)
	b.content, b.until = content, now.Add(b.delay-rand.N(b.delay/4))
}

// postpone makes the wait last until t at least.
func (b *backoff) postpone(t time.Time) {
	if t.After(b.until) {
		b.until = t
	}
}

func (b *backoff) reset() { *b = backoff{first: b.first, most: b.most} }

// waiting reports whether it is too early for a retry.
func (b *backoff) waiting(now time.Time) bool { return now.Before(b.until) }

// waitsFor reports whether content is what failed.
func (b *backoff) waitsFor(content string) bool { return content == b.content }

// shorten returns wait, or the time until the retry if that is less.
func (b *backoff) shorten(wait time.Duration, now time.Time) time.Duration {
	if b.delay == 0 {
		return wait
	}
	return min(wait, b.until.Sub(now))
}
