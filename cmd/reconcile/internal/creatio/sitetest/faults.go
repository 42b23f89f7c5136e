package sitetest

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
)

// Answer replies with a status and a body, and does nothing.
func Answer(status int, body string) Fault {
	return func(w http.ResponseWriter, _ *http.Request, _ func(http.ResponseWriter)) {
		w.WriteHeader(status)
		fmt.Fprint(w, body)
	}
}

// Refuse replies with a service's refusal, after adding lines to the log.
func (s *Site) Refuse(reason string, log ...string) Fault {
	return func(w http.ResponseWriter, _ *http.Request, _ func(http.ResponseWriter)) {
		for _, line := range log {
			s.Log(line)
		}
		verdict(w, reason)
	}
}

// Redirect sends the client elsewhere, with its method and body.
func Redirect(to string) Fault {
	return func(w http.ResponseWriter, r *http.Request, _ func(http.ResponseWriter)) {
		http.Redirect(w, r, to, http.StatusTemporaryRedirect)
	}
}

// HangUp closes the connection, and does nothing.
func HangUp(http.ResponseWriter, *http.Request, func(http.ResponseWriter)) {
	panic(http.ErrAbortHandler)
}

// Stall keeps the client waiting until it gives up.
func Stall(_ http.ResponseWriter, r *http.Request, _ func(http.ResponseWriter)) {
	_, _ = io.Copy(io.Discard, r.Body) // until then, a server does not see the client go
	<-r.Context().Done()
}

// DoneBut has the site do what was asked, and a fault answer.
func DoneBut(fault Fault) Fault {
	return func(w http.ResponseWriter, r *http.Request, serve func(http.ResponseWriter)) {
		serve(httptest.NewRecorder())
		fault(w, r, nil)
	}
}

// After calls a function, and then lets the site answer.
func After(do func()) Fault {
	return func(w http.ResponseWriter, _ *http.Request, serve func(http.ResponseWriter)) {
		do()
		serve(w)
	}
}
