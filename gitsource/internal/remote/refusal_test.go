package remote

import (
	"net/http"
	"testing"
	"time"
)

func TestRetryAfter(t *testing.T) {
	now := time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	date := func(offset time.Duration) string { return now.Add(offset).Format(http.TimeFormat) }
	for _, c := range []struct {
		value, sent string
		want        time.Duration
	}{
		{"120", "", 2 * time.Minute},
		{"86400", "", maxRetryAfter},
		{"99999999999999999999", "", maxRetryAfter},
		{date(time.Minute), "", time.Minute},
		{date(time.Hour + time.Minute), date(time.Hour), time.Minute},
		{date(-time.Minute), "", 0},
		{"-5", "", 0},
		{"soon", "", 0},
		{"", "", 0},
	} {
		if got := retryAfter(http.Header{"Retry-After": {c.value}, "Date": {c.sent}}, now); max(got, 0) != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}
