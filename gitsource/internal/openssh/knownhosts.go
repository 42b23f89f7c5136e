package openssh

import (
	"crypto/hmac"
	"crypto/sha1"
	"encoding/base64"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/crypto/ssh"

	"github.com/reconcile/reconcile/gitsource/internal/textfile"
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

// An entry is a line of known_hosts.
type entry struct {
	marker string
	hosts  string // a pattern list, or one hashed name
	key    ssh.PublicKey
}

// ReadKnownHosts reads a file, or with "" those of the system and the user that exist.
func ReadKnownHosts(file string, host Host) (*KnownHosts, error) {
	text, err := readKnownHosts(file)
	if err != nil {
		return nil, err
	}
	k := &KnownHosts{host: host}
	entries := parseEntries(text)
	k.add(entries, host.spellings()...)
	if len(k.keys)+len(k.authorities) == 0 {
		k.add(entries, host.Name) // OpenSSH then tries the name without its port.
	}
	return k, nil
}

func readKnownHosts(file string) (string, error) {
	if file != "" {
		return textfile.Read(file)
	}
	files := []string{"/etc/ssh/ssh_known_hosts"}
	if home, err := os.UserHomeDir(); err == nil {
		files = append(files, filepath.Join(home, ".ssh", "known_hosts"))
	}
	var texts []string
	for _, file := range files {
		if _, err := os.Stat(file); err != nil {
			continue
		}
		text, err := textfile.Read(file)
		if err != nil {
			return "", err
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, "\n"), nil
}

// parseEntries passes over a line that it cannot read, as OpenSSH does.
func parseEntries(text string) []entry {
	var entries []entry
	for line := range strings.Lines(text) {
		var e entry
		fields := strings.Fields(line)
		if len(fields) > 0 && fields[0][0] == '@' {
			e.marker, fields = fields[0], fields[1:]
		}
		if len(fields) < 3 || fields[0][0] == '#' {
			continue
		}
		key, _, _, _, err := ssh.ParseAuthorizedKey([]byte(fields[1] + " " + fields[2]))
		if err == nil {
			e.hosts, e.key = fields[0], key
			entries = append(entries, e)
		}
	}
	return entries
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
func (k *KnownHosts) add(entries []entry, names ...string) {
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

func (e entry) matches(name string) bool {
	hashed, isHashed := strings.CutPrefix(e.hosts, "|1|")
	if !isHashed {
		return MatchesList(strings.ToLower(e.hosts), name)
	}
	encodedSalt, sum, _ := strings.Cut(hashed, "|")
	salt, err := base64.StdEncoding.DecodeString(encodedSalt)
	mac := hmac.New(sha1.New, salt)
	mac.Write([]byte(name))
	return err == nil && base64.StdEncoding.EncodeToString(mac.Sum(nil)) == sum
}
