package sitetest

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
)

// route answers a request, or returns what is to happen to it once the site is unlocked.
func (s *Site) route(w http.ResponseWriter, r *http.Request) (unanswered Fault) {
	path, inFolder := strings.CutPrefix(r.URL.Path, s.options.Folder)
	service, underZero := strings.CutPrefix(path, "/0")
	switch {
	case s.isDown(service == "/api/HealthCheck/Ping"):
		return s.outage()
	case r.URL.Path == TokenPath:
		s.grantToken(w, r)
	case inFolder && path == "/ServiceModel/AuthService.svc/Login":
		s.logIn(w, r)
	case !inFolder || underZero != s.options.Framework:
		http.NotFound(w, r)
	case service == "/ping" || service == "/api/HealthCheck/Ping":
		fmt.Fprint(w, "Pong")
	case s.admits(w, r):
		return s.serve(w, r, service)
	}
	return nil
}

func (s *Site) newTicket() string {
	ticket := rand.Text()
	s.tickets[ticket] = true
	return ticket
}

func (s *Site) csrfCookie() string { return cmp.Or(s.options.CSRFCookie, "BPMCSRF") }

func (s *Site) logIn(w http.ResponseWriter, r *http.Request) {
	var given struct{ UserName, UserPassword string }
	if !decode(w, r, &given) {
		return
	}
	if given.UserName != Account || given.UserPassword != Secret {
		s.events = append(s.events, "refuse login")
		send(w, map[string]any{"Code": 1, "Message": "Wrong password: " + given.UserPassword})
		return
	}
	ticket := s.newTicket()
	http.SetCookie(w, &http.Cookie{Name: ".ASPXAUTH", Value: ticket, Path: "/"})
	http.SetCookie(w, &http.Cookie{Name: s.csrfCookie(), Value: "for-" + ticket, Path: "/"})
	send(w, map[string]any{"Code": 0})
}

func (s *Site) grantToken(w http.ResponseWriter, r *http.Request) {
	if r.PostFormValue("grant_type") != "client_credentials" || r.PostFormValue("client_id") != Account || r.PostFormValue("client_secret") != Secret {
		http.Error(w, `{"error": "invalid_client"}`, http.StatusBadRequest)
		return
	}
	send(w, map[string]any{"access_token": s.newTicket(), "token_type": "Bearer"})
}

// admits answers a request that has no good login.
func (s *Site) admits(w http.ResponseWriter, r *http.Request) bool {
	token, hasToken := strings.CutPrefix(r.Header.Get("Authorization"), "Bearer ")
	cookie, err := r.Cookie(".ASPXAUTH")
	switch {
	case hasToken && s.tickets[token]:
		return true
	case hasToken:
		w.WriteHeader(http.StatusUnauthorized)
	case err != nil || !s.tickets[cookie.Value]:
		fmt.Fprint(w, `<!DOCTYPE html><a href="/Login/NuiLogin.aspx">Log in</a>`)
	case r.Method == http.MethodPost && r.Header.Get(s.csrfCookie()) != "for-"+cookie.Value:
		w.WriteHeader(http.StatusForbidden)
	default:
		return true
	}
	return false
}

func (s *Site) serve(w http.ResponseWriter, r *http.Request, service string) (unanswered Fault) {
	switch r.Method + " " + strings.TrimPrefix(service, "/ServiceModel/") {
	case "POST /DataService/json/SyncReply/SelectQuery":
		s.query(w, r)
	case "POST PackageInstallerService.svc/UploadPackage":
		s.upload(w, r)
	case "POST PackageInstallerService.svc/CreateBackup":
		s.backUp(w, r)
	case "POST PackageInstallerService.svc/InstallPackage":
		s.install(w, r)
	case "POST PackageInstallerService.svc/GetZipPackages":
		s.export(w, r)
	case "GET PackageInstallerService.svc/GetLogFile":
		fmt.Fprint(w, s.log)
	case "POST AppInstallerService.svc/DeletePackage":
		s.delete(w, r)
	case "POST AppInstallerService.svc/RestartApp":
		s.restart(w, false)
	case "POST AppInstallerService.svc/UnloadAppDomain":
		s.restart(w, true)
	case "POST WorkspaceExplorerService.svc/Build":
		return s.build(w)
	case "GET /api/ConfigurationStatus/GetLastCompilationResult":
		if s.options.NoVerdict {
			return Answer(http.StatusNotFound, "")
		}
		s.lastCompilation(w)
	default:
		http.NotFound(w, r)
	}
	return nil
}

func decode(w http.ResponseWriter, r *http.Request, v any) bool {
	ok := r.Header.Get("Content-Type") == "application/json" && json.NewDecoder(r.Body).Decode(v) == nil
	if !ok {
		http.Error(w, "that is not the JSON that is expected", http.StatusBadRequest)
	}
	return ok
}

func send(w http.ResponseWriter, v any) { _ = json.NewEncoder(w).Encode(v) }

// verdict is success for no reason.
func verdict(w http.ResponseWriter, reason string) {
	if reason == "" {
		send(w, map[string]any{"success": true, "errorInfo": nil})
	} else {
		send(w, map[string]any{"success": false, "errorInfo": map[string]any{"errorCode": "Exception", "message": reason}})
	}
}

func (s *Site) done(w http.ResponseWriter, event string) {
	s.events = append(s.events, event)
	verdict(w, "")
}
