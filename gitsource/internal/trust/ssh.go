package trust

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"time"

	"github.com/hiddeco/sshsig"
	"golang.org/x/crypto/ssh"
)

// namespace keeps a signature made for another purpose from passing as a commit's.
const namespace = "git"

func (all signers) verify(payload io.Reader, armored string, at time.Time) error {
	sig, err := sshsig.Unarmor([]byte(armored))
	if err == nil {
		err = sshsig.Verify(payload, sig, asSigningKey(sig.PublicKey), sig.HashAlgorithm, namespace)
	}
	if err != nil {
		return fmt.Errorf("its SSH signature is not valid: %w", err)
	}
	refusal := whyUnlisted(sig.PublicKey)
	for _, s := range all {
		if !s.isAbout(sig.PublicKey) {
			continue
		}
		refusal = s.admit(sig.PublicKey, at)
		if refusal == nil {
			break
		}
	}
	return refusal
}

func whyUnlisted(key ssh.PublicKey) error {
	if cert, ok := key.(*ssh.Certificate); ok {
		return fmt.Errorf("it is signed with an SSH certificate from %s, which is not an allowed signer with cert-authority", ssh.FingerprintSHA256(cert.SignatureKey))
	}
	return fmt.Errorf("it is signed by SSH key %s, which is not an allowed signer", ssh.FingerprintSHA256(key))
}

// isAbout reports whether key is s's own, or a certificate that names s as its issuer.
func (s signer) isAbout(key ssh.PublicKey) bool {
	if !s.authority {
		return SameKey(key, s.key)
	}
	cert, ok := key.(*ssh.Certificate)
	return ok && SameKey(cert.SignatureKey, s.key)
}

// admit returns the reason, if any, why s does not let a key that it is about sign.
func (s signer) admit(key ssh.PublicKey, at time.Time) error {
	subject := "the allowed signer " + ssh.FingerprintSHA256(s.key)
	if !matchesList(s.namespaces, namespace) {
		return fmt.Errorf("%s may not sign in the namespace %q", subject, namespace)
	}
	if err := s.period.check(subject, at); err != nil {
		return err
	}
	if cert, ok := key.(*ssh.Certificate); ok && s.authority {
		return s.admitCertificate(cert, at)
	}
	if !s.namesSomebody() {
		return fmt.Errorf("%s has the principals %q, which match nobody", subject, s.principals)
	}
	return nil
}

func (s signer) admitCertificate(cert *ssh.Certificate, at time.Time) error {
	subject := fmt.Sprintf("its SSH certificate %q", cert.KeyId)
	allowed := slices.IndexFunc(cert.ValidPrincipals, func(name string) bool { return matchesList(s.principals, name) })
	switch {
	case cert.CertType != ssh.UserCert:
		return fmt.Errorf("%s is a host's, and not a user's", subject)
	case allowed < 0:
		return fmt.Errorf("%s is for the principals %q, and its authority may vouch only for %s", subject, cert.ValidPrincipals, s.principals)
	}
	valid := period{unixTime(cert.ValidAfter), unixTime(cert.ValidBefore)}
	if err := valid.check(subject, at); err != nil {
		return err
	}
	checker := ssh.CertChecker{
		Clock: func() time.Time { return valid.from }, // The period has been judged.
		// Options such as force-command are about logging in, so Git heeds none.
		SupportedCriticalOptions: slices.Collect(maps.Keys(cert.CriticalOptions)),
	}
	if err := checker.CheckCert(cert.ValidPrincipals[allowed], cert); err != nil {
		return fmt.Errorf("%s is not valid: %w", subject, err)
	}
	return nil
}

// unixTime takes "for ever" as a time that is far off, and can still be reckoned with.
func unixTime(seconds uint64) time.Time { return time.Unix(int64(min(seconds, 1<<40)), 0) }
