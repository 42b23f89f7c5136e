package gitsource

import (
	"os"
	"testing"
)

// TestMain keeps the tests away from this machine's agent, proxies and Git settings.
func TestMain(m *testing.M) {
	for _, name := range []string{
		"SSH_AUTH_SOCK", "ALL_PROXY", "all_proxy", "HTTP_PROXY", "http_proxy", "HTTPS_PROXY", "https_proxy", "NO_PROXY", "no_proxy",
	} {
		_ = os.Unsetenv(name)
	}
	for _, name := range []string{"GIT_CONFIG_GLOBAL", "GIT_CONFIG_SYSTEM", "XDG_CONFIG_HOME"} {
		_ = os.Setenv(name, os.DevNull)
	}
	_ = os.Unsetenv("GIT_CONFIG_COUNT")
	_ = os.Setenv("GIT_ATTR_NOSYSTEM", "1")
	m.Run()
}
