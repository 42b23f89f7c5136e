package report

import (
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"
)

// Progress shows, on one line of a terminal, how far a slow pass has come.
type Progress struct {
	latest   atomic.Pointer[position]
	stop     chan struct{}
	stopping sync.Once
	shown    sync.WaitGroup
}

type position struct {
	stage       string
	done, total int
}

// StartProgress shows nothing for the first second.
func StartProgress(w io.Writer) *Progress {
	const quiet, refresh, clearLine = time.Second, 100 * time.Millisecond, "\r\x1b[K"
	p := &Progress{stop: make(chan struct{})}
	p.shown.Go(func() {
		for wait := quiet; ; wait = refresh {
			select {
			case <-p.stop:
				if wait == refresh {
					fmt.Fprint(w, clearLine)
				}
				return
			case <-time.After(wait):
			}
			if at := p.latest.Load(); at == nil {
				fmt.Fprint(w, clearLine, "opening the repository")
			} else {
				fmt.Fprintf(w, "%s%s: %d of %d", clearLine, Clean(at.stage), at.done, at.total)
			}
		}
	})
	return p
}

// Update is safe for concurrent use.
func (p *Progress) Update(stage string, done, total int) {
	p.latest.Store(&position{stage, done, total})
}

// Stop clears the line. It may be called again.
func (p *Progress) Stop() {
	p.stopping.Do(func() { close(p.stop) })
	p.shown.Wait()
}
