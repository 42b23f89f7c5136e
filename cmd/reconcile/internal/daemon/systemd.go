package daemon

import (
	"fmt"
	"log/slog"
	"sync"
	"time"

	sd "github.com/coreos/go-systemd/v22/daemon"
)

// systemd speaks the protocol of sd_notify(3). Outside systemd it does nothing.
type systemd struct{ log *slog.Logger }

func (s systemd) send(message string) {
	if _, err := sd.SdNotify(false, message); err != nil {
		s.log.Debug("cannot notify systemd", "error", err)
	}
}

// ready may be repeated. status is one line, for "systemctl status".
func (s systemd) ready(status string) { s.send(sd.SdNotifyReady + "\nSTATUS=" + status) }

// stopping asks for time to finish a loader step, whatever the unit allows.
func (s systemd) stopping(step time.Duration) {
	s.send(fmt.Sprintf("%s\nEXTEND_TIMEOUT_USEC=%d", sd.SdNotifyStopping, (finite(step) + time.Minute).Microseconds()))
}

// feedWatchdog keeps the watchdog quiet for as long as healthy is true.
func (s systemd) feedWatchdog(healthy func() bool) (stop func()) {
	limit, err := sd.SdWatchdogEnabled(false)
	if err != nil {
		s.log.Warn("cannot feed the watchdog of systemd", "error", err)
	}
	if limit <= 0 {
		return func() {}
	}
	done := make(chan struct{})
	var wg sync.WaitGroup
	wg.Go(func() {
		for ticks := time.Tick(limit / 3); ; {
			if healthy() {
				s.send(sd.SdNotifyWatchdog)
			} else {
				s.log.Error("the pass is stuck; leaving it to the watchdog of systemd")
			}
			select {
			case <-ticks:
			case <-done:
				return
			}
		}
	})
	return func() {
		close(done)
		wg.Wait()
	}
}
