// Package openssh reads what the files of OpenSSH have in common, and known_hosts.
package openssh

import (
	"bytes"
	"path"
	"strings"

	"golang.org/x/crypto/ssh"
)

// literal leaves path.Match only the wildcards that OpenSSH has, and lets them match a slash.
var literal = strings.NewReplacer(`\`, `\\`, `[`, `\[`, "/", "\x00")

// MatchesList implements the pattern lists of ssh_config(5).
func MatchesList(list, name string) bool {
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

// SameKey reports whether two keys are equal.
func SameKey(a, b ssh.PublicKey) bool { return bytes.Equal(a.Marshal(), b.Marshal()) }
