package gitsource

import (
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/gitsource/internal/gittest"
)

// A keygen makes keys and certificates with ssh-keygen.
type keygen struct{ *gittest.Repo }

// key returns the file of a new private key.
func (k keygen) key(name, kind string) string {
	args := []string{"-q", "-N", "", "-C", "", "-t", kind, "-f", name}
	if kind == "rsa" {
		args = append(args, "-b", "1024") // The usual size takes a second to make.
	}
	k.Run("", "ssh-keygen", args...)
	return k.Path(name)
}

func (k keygen) public(name string) string { return k.Read(name + ".pub") }

// certify returns the file of the certificate, which lies beside the key.
func (k keygen) certify(authority, name string, flags ...string) string {
	k.Run("", "ssh-keygen", slices.Concat([]string{"-q", "-s", authority, "-I", name}, flags, []string{name + ".pub"})...)
	return k.Path(name + "-cert.pub")
}

// wantAsOpenSSH expects a fetch to succeed if reason is "", and OpenSSH's login to fare alike.
func wantAsOpenSSH(t *testing.T, opts Options, reason string) {
	t.Helper()
	gittest.Need(t, "ssh")
	err := failure(t, opts)
	if reason == "" {
		check(t, err)
	} else {
		wantError(t, err, reason)
	}
	const flags = "-F none -o BatchMode=yes -o IdentitiesOnly=yes -o StrictHostKeyChecking=yes -o UpdateHostKeys=no -o GlobalKnownHostsFile=none"
	server, parseErr := url.Parse(opts.Repo)
	check(t, parseErr)
	server.Path = ""
	_, sshErr := gittest.Folder(t).Try("", "ssh", append(strings.Fields(flags), "-o", "UserKnownHostsFile="+opts.KnownHostsFile, "-i", opts.SSHKeyFile, server.String(), "exit")...)
	if (sshErr == nil) != (err == nil) {
		t.Fatalf("we say %v, and OpenSSH says %v", err, sshErr)
	}
}

func TestHostKeysAsOpenSSH(t *testing.T) {
	t.Parallel()
	r, k := oneFileRepo(t), keygen{gittest.Folder(t)}
	for name, kind := range map[string]string{"host": "ed25519", "rsa": "rsa", "ca": "ecdsa", "user": "ed25519", "other": "ed25519"} {
		k.key(name, kind)
	}
	port, login := gittest.ServeOpenSSH(t, "HostKey "+k.Path("host"), "HostKey "+k.Path("rsa"),
		"HostCertificate "+k.certify("ca", "host", "-h", "-n", "localhost"), "AuthorizedKeysFile "+k.Path("user.pub"))
	at := func(host, knownHosts string) Options {
		return Options{Repo: "ssh://" + login + "@" + host + ":" + port + r.Dir, SSHKeyFile: k.Path("user"), KnownHostsFile: gittest.File(t, knownHosts)}
	}
	name := "[localhost]:" + port + " "
	k.Write(files{"hashed": name + k.public("host")})
	k.Run("", "ssh-keygen", "-q", "-H", "-f", "hashed")

	for label, c := range map[string]struct{ knownHosts, reason string }{
		"plain":                     {name + k.public("host"), ""},
		"RSA":                       {name + k.public("rsa"), ""},
		"upper case":                {strings.ToUpper(name) + k.public("host"), ""},
		"hashed":                    {k.Read("hashed"), ""},
		"no port":                   {"localhost " + k.public("host"), ""},
		"after an unknown line":     {name + "ssh-future AAAA\n" + name + k.public("host"), ""},
		"authority of another type": {"@cert-authority " + name + k.public("ca"), ""},
		"authority for all":         {"@cert-authority * " + k.public("ca"), ""},
		"key and wrong authority":   {"@cert-authority * " + k.public("other") + name + k.public("host"), ""},
		"wrong authority":           {"@cert-authority * " + k.public("other"), "no certificate from the @cert-authority"},
		"revoked authority":         {"@cert-authority * " + k.public("ca") + "@revoked * " + k.public("ca"), "@revoked"},
		"revoked key":               {name + k.public("host") + "@revoked * " + k.public("host"), "@revoked"},
		"wrong key":                 {name + k.public("other"), "differs"},
		"wrong type":                {name + k.public("ca"), "no key of the type"},
		"another port":              {"[localhost]:1 " + k.public("host"), "not in known_hosts"},
		"negated":                   {"*,!*local* " + k.public("host"), "not in known_hosts"},
	} {
		t.Run(label, func(t *testing.T) {
			t.Parallel()
			wantAsOpenSSH(t, at("LocalHost", c.knownHosts), c.reason)
		})
	}
	wantAsOpenSSH(t, at("127.0.0.1", "@cert-authority * "+k.public("ca")), "certificate is not valid")

	opts := at("localhost", asEditorsSave(t, name+k.public("host"))[2])
	opts.SSHKeyFile = gittest.File(t, asEditorsSave(t, " "+strings.ReplaceAll(k.Read("user"), "\n", "\r\n"))[2])
	check(t, failure(t, opts))
}

func TestUserCertificatesAsOpenSSH(t *testing.T) {
	t.Parallel()
	r, k := oneFileRepo(t), keygen{gittest.Folder(t)}
	for _, name := range []string{"host", "ca", "other", "listed"} {
		k.key(name, "ed25519")
	}
	port, login := gittest.ServeOpenSSH(t, "HostKey "+k.Path("host"), "TrustedUserCAKeys "+k.Path("ca.pub"), "AuthorizedKeysFile "+k.Path("listed.pub"))
	opts := Options{Repo: "ssh://" + login + "@127.0.0.1:" + port + r.Dir, KnownHostsFile: gittest.File(t, "* "+k.public("host"))}
	for _, kind := range []string{"ed25519", "rsa"} {
		opts.SSHKeyFile = k.key(kind, kind)
		wantAsOpenSSH(t, opts, "refused the SSH key")
		k.certify("ca", kind, "-n", login)
		wantAsOpenSSH(t, opts, "")
	}
	k.certify("ca", "rsa", "-n", login, "-V", "-2d:-1d")
	wantAsOpenSSH(t, opts, "rsa-cert.pub has expired")

	// A certificate that is of no use does not stand in the way of its key.
	opts.SSHKeyFile = k.Path("listed")
	k.certify("other", "listed", "-n", login)
	wantAsOpenSSH(t, opts, "")
	k.Write(files{"listed-cert.pub": "junk"})
	wantAsOpenSSH(t, opts, "")
}
