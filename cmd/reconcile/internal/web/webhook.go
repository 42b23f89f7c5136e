package web

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"net/http"
	"strings"
)

// mostWebhookBytes covers the largest payload that GitHub sends. The body is
// hashed as it arrives, and never kept.
const mostWebhookBytes = 25 << 20

var errNotSigned = errors.New("cannot accept a webhook without a right X-Hub-Signature-256, X-Hub-Signature, X-Gitlab-Token or password for http.webhook_secret_file")

// webhook only wakes the loop, which asks the repository what has changed.
func (s *site) webhook(w http.ResponseWriter, r *http.Request) {
	err := verify(s.secret(s.webhookSecret), r, http.MaxBytesReader(w, r.Body, mostWebhookBytes))
	if err == nil {
		s.loop.Wake()
		w.WriteHeader(http.StatusAccepted)
		return
	}
	s.log.Debug("refused a webhook", "from", r.RemoteAddr, "error", err)
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		http.Error(w, "cannot accept a body over 25 MiB", http.StatusRequestEntityTooLarge)
	} else if errors.Is(err, errNotSigned) {
		http.Error(w, err.Error(), http.StatusUnauthorized)
	} else {
		http.Error(w, "cannot read the body", http.StatusBadRequest)
	}
}

// verify checks that the sender knows the secret. GitLab and Azure DevOps send
// the secret itself; GitHub, Gitea and Bitbucket send an HMAC of the body.
func verify(secret []byte, r *http.Request, body io.Reader) error {
	_, password, _ := r.BasicAuth()
	if matches(secret, r.Header.Get("X-Gitlab-Token")) || matches(secret, password) {
		_, err := io.Copy(io.Discard, body)
		return err
	}
	signature, err := hex.DecodeString(signatureOf(r.Header))
	if secret == nil || err != nil || len(signature) != sha256.Size {
		return errNotSigned
	}
	mac := hmac.New(sha256.New, secret)
	if _, err := io.Copy(mac, body); err != nil {
		return err
	}
	if !hmac.Equal(mac.Sum(nil), signature) {
		return errNotSigned
	}
	return nil
}

// signatureOf returns the SHA-256 HMAC in hex. GitHub's X-Hub-Signature has SHA-1, which does not count.
func signatureOf(header http.Header) string {
	for _, name := range []string{"X-Hub-Signature-256", "X-Hub-Signature"} {
		if digits, ok := strings.CutPrefix(header.Get(name), "sha256="); ok {
			return digits
		}
	}
	return header.Get("X-Gitea-Signature")
}
