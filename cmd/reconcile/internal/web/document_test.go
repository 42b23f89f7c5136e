package web

import (
	"net/http"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/reconcile"
)

func TestThePageIsSentOnlyWhenItHasChanged(t *testing.T) {
	t.Parallel()
	const address = "http://localhost/"
	s := testSite(t, true, "")
	known := "If-None-Match: " + s.ask("GET", address, "", "").Header().Get("ETag")
	reply := s.ask("GET", address, known, "")
	if reply.Code != http.StatusNotModified || reply.Body.Len() > 0 {
		t.Errorf("the same page gives %d, with %d bytes", reply.Code, reply.Body.Len())
	}

	if err := reconcile.RecordAct(s.dir, reconcile.Act{Action: "suspend", By: "root"}); err != nil {
		t.Fatal(err)
	}
	reply = s.ask("GET", address, known, "")
	if reply.Code != http.StatusOK || !strings.Contains(reply.Body.String(), "<strong>root</strong> suspended applying") {
		t.Errorf("after an act, the page gives %d: %s", reply.Code, reply.Body)
	}
}
