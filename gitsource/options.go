package gitsource

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"path"
	"path/filepath"
	"strings"
	"time"

	"github.com/reconcile/reconcile/gitsource/internal/objects"
	"github.com/reconcile/reconcile/gitsource/internal/remote"
)

// The values of [Options.Auth].
const (
	AuthBasic  = "basic"  // The token is the password of Username.
	AuthBearer = "bearer" // The token is sent by itself.
)

// Options describe a [Source]. The zero value is the current folder at HEAD.
// Files named here are read again for each snapshot, so they can be rotated.
//
// Printing or logging Options shows no credential.
type Options struct {
	// Repo is a path, or a URL: https://, http://, ssh:// or [user@]host:path.
	// A file:// URL is a path. A folder inside a checkout means that folder at
	// the commit, whether or not it is on disk. A folder in no repository is
	// read as it stands. The default is ".".
	Repo string

	// Ref is a branch, a tag, a full ref, or a full or abbreviated commit ID.
	// In a local repository it may also be a remote-tracking name such as
	// origin/main, and may end in ~N and ^N. A name that is both a branch and a
	// tag of different commits is an error. A pattern such as v1.* stands for
	// the matching tag with the highest version, less pre-releases. The default is HEAD.
	Ref string

	// Path is the package folder, relative to Repo and not above it. If a commit
	// or a work tree lacks it, the snapshot is empty; a plain folder must have it.
	Path string

	// Worktree reads, in place of a commit, what git add --all would commit: files
	// that are tracked, and those that are not ignored. A file is read from the index
	// if it is marked assume-unchanged or skip-worktree, or lies outside a sparse checkout.
	Worktree bool

	// CacheDir keeps what is fetched from a remote. It can be deleted at any
	// time, and shared. The default is a temporary folder that [Source.Close] deletes.
	CacheDir string

	// Timeout bounds each exchange with a remote. The default is five minutes.
	Timeout time.Duration

	// Username is the HTTP or SSH user. The default is the URL's, or else "git".
	Username string
	// TokenFile holds the HTTP password or token. It is read as by [ReadSecret].
	TokenFile string
	// Token is an alternative to TokenFile.
	Token string `json:"-"`
	// Auth says how HTTP sends the token: [AuthBasic], the default, or [AuthBearer].
	Auth string
	// CAFile holds PEM certificates that HTTPS trusts as well as the system's.
	CAFile string
	// SSHKeyFile holds a private key with no passphrase. A certificate beside it,
	// with -cert.pub added to the name, is offered too. The default is to ask the
	// agent at $SSH_AUTH_SOCK.
	SSHKeyFile string
	// KnownHostsFile lists SSH host keys, which are always checked. The default
	// is ~/.ssh/known_hosts and /etc/ssh/ssh_known_hosts.
	KnownHostsFile string

	// AllowedSignersFile lists SSH keys, in the format of ssh-keygen(1), and
	// PGPKeyringFile holds PGP public keys. If either is set, the commit must be
	// signed by a listed key that is valid now, and Repo must be a repository.
	AllowedSignersFile, PGPKeyringFile string
	// AcceptSignedTags lets the signature of the tag that Ref names stand for
	// that of its commit. It needs one of those files.
	AcceptSignedTags bool
}

// Format implements [fmt.Formatter], so that no verb prints a credential.
func (o Options) Format(f fmt.State, _ rune) {
	type fields Options // without this method
	o.Repo = remote.Redact(o.Repo)
	if o.Token != "" {
		o.Token = "***"
	}
	fmt.Fprintf(f, "%+v", fields(o))
}

// LogValue implements [slog.LogValuer], so that no handler logs a credential.
func (o Options) LogValue() slog.Value { return slog.StringValue(fmt.Sprint(o)) }

func (o Options) signing() signing {
	return signing{allowedSignersFile: o.AllowedSignersFile, pgpKeyringFile: o.PGPKeyringFile, acceptTags: o.AcceptSignedTags}
}

// normalize fills in defaults, and checks what can be checked without looking at Repo.
func (o Options) normalize() (Options, error) {
	o.Repo = cmp.Or(o.Repo, ".")
	o.Ref = cmp.Or(o.Ref, objects.Head)
	o.Timeout = cmp.Or(o.Timeout, 5*time.Minute)
	folder := path.Clean(filepath.ToSlash(o.Path))
	switch {
	case path.IsAbs(folder) || filepath.VolumeName(o.Path) != "" || strings.HasPrefix(folder+"/", "../"):
		return o, fmt.Errorf("cannot use path %q: give a relative path that stays inside the repository", o.Path)
	case entersGitDir(folder):
		return o, fmt.Errorf("cannot use path %q: .git is never read", o.Path)
	case o.Timeout < 0:
		return o, fmt.Errorf("cannot use the negative timeout %s", o.Timeout)
	case o.Auth != "" && o.Auth != AuthBasic && o.Auth != AuthBearer:
		return o, fmt.Errorf("cannot use the authentication %q: choose %s or %s", o.Auth, AuthBasic, AuthBearer)
	case o.Token != "" && o.TokenFile != "":
		return o, errors.New("cannot use both a token and a token file: choose one")
	case o.Worktree && o.Ref != objects.Head:
		return o, fmt.Errorf("cannot read both the work tree and ref %q: choose one", o.Ref)
	case o.AcceptSignedTags && !o.signing().required():
		return o, errors.New("cannot accept signed tags with no keys to check them by: name an allowed-signers file or a PGP keyring")
	case o.Worktree && o.signing().required():
		return o, errors.New("cannot check the signature of a work tree: only commits are signed")
	}
	o.Path = objects.JoinPath(folder)
	return o, nil
}

func (o Options) remoteConfig() remote.Config {
	return remote.Config{
		URL: o.Repo, CacheDir: o.CacheDir, Timeout: o.Timeout,
		Username: o.Username, Token: o.Token, TokenFile: o.TokenFile, CAFile: o.CAFile, Bearer: o.Auth == AuthBearer,
		SSHKeyFile: o.SSHKeyFile, KnownHostsFile: o.KnownHostsFile,
	}
}

func entersGitDir(path string) bool {
	return strings.Contains(strings.ToLower("/"+filepath.ToSlash(path)+"/"), "/.git/")
}
