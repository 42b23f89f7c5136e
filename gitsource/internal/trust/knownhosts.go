package trust

import (
	"crypto/hmac"
	"crypto/sha1"
	"encoding/base64"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/crypto/ssh"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
)

// DefaultPort is the one that known_hosts does not spell out.
const DefaultPort = "22"

// A Host is an SSH server. Its name is in lower case.
type Host struct{ Name, Port string }

// KnownHosts is what known_hosts files say of one host: see sshd(8).
//
// The reader in x/crypto is not used because it minds letter case, gives up on
// a file with one line that it does not know, and matches ports unlike OpenSSH.
type KnownHosts struct {
	host                       Host
	keys, authorities, revoked []ssh.PublicKey
}

// A hostLine is a line of known_hosts.
type hostLine struct {
	marker string
	hosts  string // a pattern list, or one hashed name
	key    ssh.PublicKey
}

// ReadKnownHosts reads a file, or with "" those of the system and the user that exist.
func ReadKnownHosts(file string, host Host) (*KnownHosts, error) {
	entries, err := readKnownHosts(file)
	if err != nil {
		return nil, err
	}
	k := &KnownHosts{host: host}
	k.add(entries, host.spellings()...)
	if len(k.keys)+len(k.authorities) == 0 {
		k.add(entries, host.Name) // OpenSSH then tries the name without its port.
	}
	return k, nil
}

func readKnownHosts(file string) ([]hostLine, error) {
	if file != "" {
		return readHostLines(file)
	}
	files := []string{"/etc/ssh/ssh_known_hosts"}
	if home, err := os.UserHomeDir(); err == nil {
		files = append(files, filepath.Join(home, ".ssh", "known_hosts"))
	}
	var all []hostLine
	for _, file := range files {
		if _, err := os.Stat(file); err != nil {
			continue
		}
		entries, err := readHostLines(file)
		if err != nil {
			return nil, err
		}
		all = append(all, entries...)
	}
	return all, nil
}

// readHostLines passes over a line that it cannot read, as OpenSSH does, unless
// that line may be meant to revoke a key.
func readHostLines(file string) ([]hostLine, error) {
	text, err := disk.ReadText(file)
	if err != nil {
		return nil, err
	}
	var entries []hostLine
	err = eachLine(text, func(line string) error {
		e, readable := parseHostLine(line)
		mayRevoke := e.marker != "" && e.marker != "@cert-authority"
		switch {
		case mayRevoke && (!readable || e.marker != "@revoked"):
			return errors.New("expected @revoked, a host pattern and a public key of a known type")
		case readable:
			entries = append(entries, e)
		}
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	return entries, nil
}

func parseHostLine(line string) (e hostLine, readable bool) {
	fields := strings.Fields(line)
	if fields[0][0] == '@' {
		e.marker, fields = fields[0], fields[1:]
	}
	if len(fields) < 3 {
		return e, false
	}
	key, _, _, _, err := ssh.ParseAuthorizedKey([]byte(fields[1] + " " + fields[2]))
	e.hosts, e.key = fields[0], key
	return e, err == nil
}

// spellings returns the name that OpenSSH looks for, and then those that other programs write.
func (h Host) spellings() []string {
	bracketed := "[" + h.Name + "]:" + h.Port
	if h.Port == DefaultPort {
		return []string{h.Name, bracketed, h.Name + ":" + h.Port}
	}
	return []string{bracketed, h.Name + ":" + h.Port}
}

// add takes the entries for a name. Its other spellings count only where they are
// written out, so that no wildcard or negation means more than it does to OpenSSH.
func (k *KnownHosts) add(entries []hostLine, names ...string) {
	for _, e := range entries {
		writtenOut := func(name string) bool { return slices.Contains(names[1:], name) }
		matches := e.matches(names[0]) || slices.ContainsFunc(strings.Split(strings.ToLower(e.hosts), ","), writtenOut)
		switch {
		case e.marker == "@revoked": // for whichever host
			k.revoked = append(k.revoked, e.key)
		case matches && e.marker == "@cert-authority":
			k.authorities = append(k.authorities, e.key)
		case matches && e.marker == "":
			k.keys = append(k.keys, e.key)
		}
	}
}

func (e hostLine) matches(name string) bool {
	hashed, isHashed := strings.CutPrefix(e.hosts, "|1|")
	if !isHashed {
		return matchesList(strings.ToLower(e.hosts), name)
	}
	encodedSalt, sum, _ := strings.Cut(hashed, "|")
	salt, err := base64.StdEncoding.DecodeString(encodedSalt)
	mac := hmac.New(sha1.New, salt)
	mac.Write([]byte(name))
	return err == nil && base64.StdEncoding.EncodeToString(mac.Sum(nil)) == sum
}

// A HostKeyError says why a host's key is not trusted, and the way out.
type HostKeyError string

func (e HostKeyError) Error() string { return string(e) }

// Algorithms returns every kind of host key, with those that can be checked
// first. An authority may have certified a key of any kind, whatever its own.
func (k *KnownHosts) Algorithms() []string {
	const (
		certified = iota
		listed
		unlisted
	)
	rank := func(algorithm string) int {
		switch {
		case len(k.authorities) > 0 && strings.Contains(algorithm, "-cert-"):
			return certified
		case k.listsType(keyType(algorithm)):
			return listed
		}
		return unlisted
	}
	all := slices.Concat(ssh.SupportedAlgorithms().HostKeys, ssh.InsecureAlgorithms().HostKeys)
	// SHA-1 is for an old server that known_hosts vouches for, and no other.
	all = slices.DeleteFunc(all, func(algorithm string) bool {
		return slices.Contains(ssh.InsecureAlgorithms().HostKeys, algorithm) && rank(algorithm) == unlisted
	})
	slices.SortStableFunc(all, func(a, b string) int { return rank(a) - rank(b) })
	return all
}

// keyType returns the type of key that signs with an algorithm.
func keyType(algorithm string) string {
	if algorithm == ssh.KeyAlgoRSASHA256 || algorithm == ssh.KeyAlgoRSASHA512 {
		return ssh.KeyAlgoRSA
	}
	return algorithm
}

func (k *KnownHosts) listsType(name string) bool {
	return slices.ContainsFunc(k.keys, func(key ssh.PublicKey) bool { return key.Type() == name })
}

// Check returns a [HostKeyError] unless the key that the host shows is listed,
// or comes with a good certificate from an authority that is.
func (k *KnownHosts) Check(shown ssh.PublicKey) error {
	key, parts := shown, []ssh.PublicKey{shown}
	cert, isCert := shown.(*ssh.Certificate)
	if isCert {
		key, parts = cert.Key, append(parts, cert.Key, cert.SignatureKey)
	}
	switch {
	case slices.ContainsFunc(parts, func(part ssh.PublicKey) bool { return contains(k.revoked, part) }):
		return HostKeyError("the host's key, or its authority, is marked @revoked in known_hosts: find out why the host still uses it")
	case contains(k.keys, key):
		return nil
	case isCert && contains(k.authorities, cert.SignatureKey):
		return k.checkCertificate(cert)
	case k.listsType(key.Type()):
		return HostKeyError("the host's key differs from the one in known_hosts: find out why before you replace it")
	case len(k.authorities) > 0:
		return HostKeyError("the host shows no certificate from the @cert-authority in known_hosts: have its key certified, or list the key itself")
	case len(k.keys) > 0:
		return HostKeyError("the host has no key of the type that known_hosts lists: find out why before you add its " + key.Type() + " key")
	}
	return HostKeyError("the host's key is not in known_hosts: get it with ssh-keyscan, check its fingerprint, and add it")
}

func (k *KnownHosts) checkCertificate(cert *ssh.Certificate) error {
	err := new(ssh.CertChecker).CheckCert(k.host.Name, cert)
	if cert.CertType != ssh.HostCert {
		err = errors.New("it is a user's")
	}
	if err != nil {
		return HostKeyError(fmt.Sprintf("the host's certificate is not valid (%s): have it issued again", err))
	}
	return nil
}

func contains(keys []ssh.PublicKey, key ssh.PublicKey) bool {
	return slices.ContainsFunc(keys, func(known ssh.PublicKey) bool { return SameKey(known, key) })
}
