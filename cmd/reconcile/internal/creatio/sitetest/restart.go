package sitetest

import "net/http"

// Recycle takes the site down for a few health checks.
func (s *Site) Recycle() { s.locked(s.recycle) }

func (s *Site) recycle() { s.down = 3 }

func (s *Site) afterChange() {
	if s.options.Recycles {
		s.recycle()
	}
}

// IsUp reports whether the site is past any restart.
func (s *Site) IsUp() (up bool) {
	s.locked(func() { up = s.lingering == 0 && s.down == 0 })
	return up
}

// restart does nothing for the other runtime's method, and still reports success.
func (s *Site) restart(w http.ResponseWriter, isFrameworksMethod bool) {
	if isFrameworksMethod != s.options.Framework {
		verdict(w, "")
		return
	}
	s.lingering = 2
	s.recycle()
	s.done(w, "restart")
}

// isDown also counts a health check towards the end of a restart.
func (s *Site) isDown(healthCheck bool) bool {
	if s.lingering > 0 {
		if healthCheck {
			s.lingering--
		}
		return false
	}
	if s.down == 0 {
		return false
	}
	clear(s.tickets)
	if healthCheck {
		s.down--
	}
	return true
}

func (s *Site) outage() Fault {
	if s.options.HangsWhenDown {
		return Stall
	}
	return Answer(http.StatusServiceUnavailable, "<html>Service Unavailable</html>")
}
