package web

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/diagram/page"
	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/reconcile"
)

// A statusWriter makes a document of the status.
type statusWriter func(io.Writer, *reconcile.Status) error

// document serves all of what write makes of the status, or else an error. A reader
// who has it already, as the page's refresh mostly does, gets 304 and no body.
func (s *site) document(contentType string, write statusWriter) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		body, err := s.render(r, write)
		if err != nil {
			http.Error(w, report.Clean(err.Error()), http.StatusInternalServerError)
			return
		}
		w.Header().Set("Content-Type", contentType)
		w.Header().Set("Content-Security-Policy", page.ContentSecurityPolicy())
		w.Header().Set("X-Frame-Options", "DENY")
		w.Header().Set("ETag", fmt.Sprintf(`"%.16x"`, sha256.Sum256(body)))
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(body))
	}
}

func (s *site) render(r *http.Request, write statusWriter) ([]byte, error) {
	s.rendering.Lock()
	defer s.rendering.Unlock()
	if err := r.Context().Err(); err != nil {
		return nil, err
	}
	status, err := reconcile.ReadStatus(s.dir)
	if err != nil {
		return nil, err
	}
	var body bytes.Buffer
	err = write(&body, status)
	return body.Bytes(), err
}

func (*site) writeStatus(w io.Writer, status *reconcile.Status) error { return report.JSON(w, status) }

func (s *site) writePage(w io.Writer, status *reconcile.Status) error {
	// One more than it shows tells the page that there are earlier ones.
	history, err := reconcile.ReadTrail(s.dir, "", page.MostEntries+1)
	if err != nil {
		return err
	}
	return page.Write(w, page.Content{Graph: s.loop.Graph(), Status: status, History: history, NextRetry: s.loop.NextRetry(), DirFlags: s.dirFlags})
}
