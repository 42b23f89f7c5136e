package openssh

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/crypto/ssh"
)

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
