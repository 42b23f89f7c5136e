package gitsource

import (
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/agent"

	"github.com/reconcile/reconcile/gitsource/internal/gittest"
)

func TestSSHHostKeys(t *testing.T) {
	t.Parallel()
	s := oneFileRepo(t).ServeSSH()
	opts := Options{Repo: "git@[" + s.Address + "]:.git", SSHKeyFile: s.ClientKey.File}
	for _, key := range s.HostKeys { // Knowing any one of them is enough.
		opts.KnownHostsFile = s.KnownHosts(t, key)
		wantFiles(t, newSource(t, opts), files{"a": "1"})
	}
	for file, want := range map[string]string{
		s.KnownHosts(t, gittest.NewKey(t).PublicKey()):            "differs from the one in known_hosts",
		gittest.File(t, "# old\n@revoked * ssh-ed25519 AAAAC3Nz"): "line 2: expected @revoked",
		gittest.File(t, "@revoked "+s.ClientKey.Public()):         "line 1: expected @revoked",
		gittest.File(t, "@revoke * "+s.ClientKey.Public()):        "line 1: expected @revoked",
		gittest.File(t, ""):              "not in known_hosts",
		gittest.Folder(t).Path("absent"): "known_hosts",
	} {
		opts.KnownHostsFile = file
		wantError(t, failure(t, opts), want)
	}
}

func TestSSHRefusals(t *testing.T) {
	t.Parallel()
	opts := overSSH(oneFileRepo(t))
	locked, err := ssh.MarshalPrivateKeyWithPassphrase(gittest.NewKey(t).Private, "", []byte("x"))
	check(t, err)
	for file, want := range map[string]string{
		gittest.NewKey(t).File:                              "refused the SSH key",
		gittest.File(t, string(pem.EncodeToMemory(locked))): "has a passphrase",
		gittest.File(t, "junk"):                             "not an SSH private key",
		"":                                                  "SSH_AUTH_SOCK",
	} {
		opts := opts
		opts.SSHKeyFile = file
		wantError(t, failure(t, opts), want)
	}
	opts.Repo += "/it's absent!"
	wantError(t, failure(t, opts), "it's absent!' does not appear to be a git repository")
}

func TestSSHDefaultsToAgentAndHome(t *testing.T) {
	s := oneFileRepo(t).ServeSSH()
	keyring := agent.NewKeyring()
	check(t, keyring.Add(agent.AddedKey{PrivateKey: s.ClientKey.Private}))
	dir, err := os.MkdirTemp("", "agent") //nolint:usetesting // A socket's path must be short.
	check(t, err)
	defer os.RemoveAll(dir)
	t.Setenv("SSH_AUTH_SOCK", gittest.Listen(t, "unix", filepath.Join(dir, "s"), func(conn net.Conn) {
		_ = agent.ServeAgent(keyring, conn)
	}))
	home := gittest.Folder(t)
	check(t, os.Mkdir(home.Path(".ssh"), 0o700))
	check(t, os.Rename(s.KnownHosts(t, s.HostKeys[0]), home.Path(".ssh/known_hosts")))
	t.Setenv("HOME", home.Dir)
	t.Setenv("USERPROFILE", home.Dir)
	wantFiles(t, newSource(t, Options{Repo: "ssh://git@" + s.Address + "/~/.git"}), files{"a": "1"})
}
