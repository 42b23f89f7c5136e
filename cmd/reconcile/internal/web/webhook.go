package web

import (
	"cmp"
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

var errNotSigned = errors.New("cannot accept a webhook without a right X-Hub-Signature-256 or X-Gitlab-Token for http.webhook_secret_file")

// webhook only wakes the loop, which asks the repository what has changed.
func (s *site) webhook(w http.ResponseWriter, r *http.Request) {
	err := verify(s.secret(s.webhookSecret), r.Header, http.MaxBytesReader(w, r.Body, mostWebhookBytes))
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

// verify checks that the sender knows the secret. GitLab sends the secret
// itself; GitHub and Gitea send an HMAC of the body.
func verify(secret []byte, header http.Header, body io.Reader) error {
	if matches(secret, header.Get("X-Gitlab-Token")) {
		_, err := io.Copy(io.Discard, body)
		return err
	}
	signature, err := hex.DecodeString(cmp.Or(signatureOf(header), header.Get("X-Gitea-Signature")))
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

func signatureOf(header http.Header) string {
	if digits, ok := strings.CutPrefix(header.Get("X-Hub-Signature-256"), "sha256="); ok {
		return digits
	}
	return ""
}
