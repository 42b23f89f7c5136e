package trust

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/hiddeco/sshsig"
	"golang.org/x/crypto/ssh"
)

// namespace keeps a signature made for another purpose from passing as a commit's.
const namespace = "git"

// A signer is a line of an allowed-signers file: see ssh-keygen(1).
type signer struct {
	principals    string // a pattern list
	namespaces    string // a pattern list
	key           ssh.PublicKey
	authority     bool
	after, before time.Time // zero if unbounded
}

func parseAllowedSigners(data []byte) ([]signer, error) {
	var signers []signer
	for i, line := range strings.Split(strings.TrimPrefix(string(data), "\ufeff"), "\n") {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		s, err := parseSigner(line)
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", i+1, err)
		}
		signers = append(signers, s)
	}
	return signers, nil
}

func parseSigner(line string) (signer, error) {
	end := strings.IndexAny(line, " \t")
	if line[0] == '"' {
		end = strings.IndexByte(line[1:], '"') + 2
	}
	end = max(end, 0)
	key, _, options, _, err := ssh.ParseAuthorizedKey([]byte(line[end:]))
	if err != nil {
		return signer{}, errors.New("expected a principal such as an email address, any options, and a public key")
	}
	s := signer{principals: strings.Trim(line[:end], `"`), namespaces: "*", key: key}
	for _, option := range options {
		name, value, _ := strings.Cut(option, "=")
		if err := s.set(strings.ToLower(name), strings.Trim(value, `"`)); err != nil {
			return signer{}, err
		}
	}
	return s, nil
}

func (s *signer) set(option, value string) (err error) {
	switch option {
	case "cert-authority":
		s.authority = true
	case "namespaces":
		s.namespaces = value
	case "valid-after":
		s.after, err = parseTime(value)
	case "valid-before":
		s.before, err = parseTime(value)
	default:
		err = fmt.Errorf("unknown option %q", option)
	}
	return err
}

// parseTime reads YYYYMMDD[HHMM[SS]][Z].
func parseTime(value string) (time.Time, error) {
	const layout = "20060102150405"
	zone := time.Local
	digits, utc := strings.CutSuffix(value, "Z")
	if utc {
		zone = time.UTC
	}
	if n := len(digits); n == 8 || n == 12 || n == 14 {
		return time.ParseInLocation(layout[:n], digits, zone)
	}
	return time.Time{}, fmt.Errorf("time %q is not YYYYMMDD[HHMM[SS]][Z]", value)
}

func (k *Keys) verifySSH(payload io.Reader, armored string, now time.Time) error {
	sig, err := sshsig.Unarmor([]byte(armored))
	if err == nil {
		err = sshsig.Verify(payload, sig, sig.PublicKey, sig.HashAlgorithm, namespace)
	}
	if err != nil {
		return fmt.Errorf("its SSH signature is not valid: %w", err)
	}
	reason := "is not an allowed signer"
	for _, s := range k.ssh {
		switch {
		case !s.vouchesFor(sig.PublicKey, now):
		case !matchesList(s.namespaces, namespace):
			reason = `is not allowed in the namespace "git"`
		case now.Before(s.after) || !s.before.IsZero() && now.After(s.before):
			reason = "is outside its period of validity"
		default:
			return nil
		}
	}
	return fmt.Errorf("it is signed by SSH key %s, which %s", ssh.FingerprintSHA256(sig.PublicKey), reason)
}

// vouchesFor reports whether key is s's own, or a valid certificate that s issued.
func (s signer) vouchesFor(key ssh.PublicKey, now time.Time) bool {
	if !s.authority {
		return bytes.Equal(key.Marshal(), s.key.Marshal())
	}
	cert, ok := key.(*ssh.Certificate)
	if !ok || cert.CertType != ssh.UserCert || !bytes.Equal(cert.SignatureKey.Marshal(), s.key.Marshal()) {
		return false
	}
	checker := ssh.CertChecker{Clock: func() time.Time { return now }}
	return slices.ContainsFunc(cert.ValidPrincipals, func(principal string) bool {
		return matchesList(s.principals, principal) && checker.CheckCert(principal, cert) == nil
	})
}

// literal leaves path.Match only the wildcards that OpenSSH has, and lets them match a slash.
var literal = strings.NewReplacer(`\`, `\\`, `[`, `\[`, "/", "\x00")

// matchesList implements the pattern lists of ssh_config(5).
func matchesList(list, name string) bool {
	matched := false
	for pattern := range strings.SplitSeq(list, ",") {
		pattern, negated := strings.CutPrefix(pattern, "!")
		ok, _ := path.Match(literal.Replace(pattern), strings.ReplaceAll(name, "/", "\x00"))
		if ok && negated {
			return false
		}
		matched = matched || ok
	}
	return matched
}
