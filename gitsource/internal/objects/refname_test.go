package objects

import (
	"strings"
	"testing"
)

func TestHigherTagThatIsNotSemVer(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ pattern, tags, release, passedOver string }{
		{"v1.*", "v1.9.0 v1.10.0.7 v1.10.0.12 v2.0.0.1", "v1.9.0", "v1.10.0.12"},
		{"v1.*", "v1.9.0 v1.9.0.1", "v1.9.0", "v1.9.0.1"},
		{"v1.*", "v1.9 v1.9.0.0 v1.09.0 v1.8.9.9", "v1.9", ""},
		{"v1.*", "v1.9.0 v1.10.0-rc.1 v1.x v1.9.0_old", "v1.9.0", ""},
		{"v20*", "v2024.12.30 v2025.01.15", "v2024.12.30", "v2025.01.15"},
		{"v20*", "v2025.1.20 v2025.01.15 v2025-01-21", "v2025.1.20", "v2025-01-21"},
		{"app/*", "app/1.0.0 app/V1.1.0 app/latest other/9.9.9.9", "app/1.0.0", "app/V1.1.0"},
		{"*", "1.0.0 vendor-9.0.0.1 99999999999999999999.0.0.1", "1.0.0", "99999999999999999999.0.0.1"},
	} {
		pattern, _ := ParseTagPattern(c.pattern)
		names := strings.Fields(Tags + strings.ReplaceAll(c.tags, " ", " "+Tags))
		release, passedOver, err := pattern.Highest(names)
		if err != nil || release != Tags+c.release || passedOver != c.passedOver {
			t.Errorf("%+v: got %s, %q, %v", c, release, passedOver, err)
		}
	}
}
