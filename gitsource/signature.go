package gitsource

import (
	"fmt"
	"strings"
	"time"

	"github.com/reconcile/reconcile/gitsource/internal/objects"
	"github.com/reconcile/reconcile/gitsource/internal/trust"
)

// A Verification says that a commit's signature was found good, and by the
// clock of which moment. It can be stored as JSON.
type Verification struct {
	Commit string    `json:"commit"`
	Time   time.Time `json:"time"`
}

// Verification returns what to give [Source.SnapshotSince] once this snapshot
// has been acted on. It is zero if no signature was required.
func (s *Snapshot) Verification() Verification { return s.verification }

// signing says whose signature a commit needs.
type signing struct {
	allowedSignersFile, pgpKeyringFile string
	acceptTags                         bool
}

func (s signing) required() bool { return s.allowedSignersFile != "" || s.pgpKeyringFile != "" }

// verify returns a *SignatureError if the commit is at fault, and another error
// if the lists of keys are, since a retry may then succeed.
func (s signing) verify(tip objects.Tip, earlier Verification) (Verification, error) {
	if !s.required() {
		return Verification{}, nil
	}
	keys, err := trust.Load(s.allowedSignersFile, s.pgpKeyringFile)
	if err != nil {
		return Verification{}, cannot("read the trusted keys", err)
	}
	now := Verification{Commit: tip.Commit.Hash.String(), Time: time.Now().UTC()}
	if earlier.Commit == now.Commit && s.refusal(keys, tip, earlier.Time) == nil {
		return earlier, nil
	}
	if err := s.refusal(keys, tip, now.Time); err != nil {
		return Verification{}, &SignatureError{Commit: now.Commit, Reason: err.Error()}
	}
	return now, nil
}

// refusal returns nil if the commit, or a tag that may stand for it, is well signed.
func (s signing) refusal(keys *trust.Keys, tip objects.Tip, at time.Time) error {
	commitErr := keys.VerifyCommit(tip.Commit, at)
	name, isTag := strings.CutPrefix(tip.Ref, objects.Tags)
	if commitErr == nil || !isTag {
		return commitErr
	}
	tagErr := keys.VerifyTag(name, tip.Tag, at)
	switch {
	case s.acceptTags && tagErr == nil:
		return nil
	case s.acceptTags:
		return fmt.Errorf("%w; as for tag %s, %w", commitErr, name, tagErr)
	case tagErr == nil:
		return fmt.Errorf("%w; or let the good signature of tag %s count, with accept_signed_tags", commitErr, name)
	}
	return commitErr
}
