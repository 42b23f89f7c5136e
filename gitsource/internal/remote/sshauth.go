package remote

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"strings"
	"time"

	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/agent"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
	"github.com/reconcile/reconcile/gitsource/internal/trust"
)

// An sshLogin is how we tell the server who we are.
type sshLogin struct {
	method ssh.AuthMethod
	// certificateErr says why a certificate beside the key is not offered.
	certificateErr error
}

// newSSHLogin uses a key file, or with "" the agent.
func newSSHLogin(ctx context.Context, keyFile string) (sshLogin, error) {
	if keyFile == "" {
		method, err := agentAuth(ctx)
		return sshLogin{method: method}, err
	}
	key, err := readPrivateKey(keyFile)
	if err != nil {
		return sshLogin{}, err
	}
	certified, err := withCertificate(key, keyFile+"-cert.pub")
	switch {
	case err == nil:
		return sshLogin{method: ssh.PublicKeys(certified, key)}, nil
	case errors.Is(err, fs.ErrNotExist):
		err = nil
	}
	// As with OpenSSH, the key alone may still do.
	return sshLogin{method: ssh.PublicKeys(key), certificateErr: err}, nil
}

func readPrivateKey(file string) (ssh.Signer, error) {
	text, err := disk.ReadSecret(file)
	if err != nil {
		return nil, fmt.Errorf("SSH key: %w", err)
	}
	key, err := ssh.ParsePrivateKey([]byte(text))
	if _, locked := errors.AsType[*ssh.PassphraseMissingError](err); locked {
		return nil, fmt.Errorf("SSH key %s has a passphrase: load it into an agent, and name no key file", file)
	}
	if err != nil {
		return nil, fmt.Errorf("%s is not an SSH private key: %w", file, err)
	}
	return key, nil
}

func withCertificate(key ssh.Signer, file string) (ssh.Signer, error) {
	text, err := disk.ReadText(file)
	if err != nil {
		return nil, err
	}
	parsed, _, _, _, _ := ssh.ParseAuthorizedKey([]byte(text)) // nil if malformed
	cert, ok := parsed.(*ssh.Certificate)
	switch {
	case !ok || !trust.SameKey(cert.Key, key.PublicKey()):
		return nil, fmt.Errorf("%s is not a certificate of that key", file)
	case cert.ValidBefore < uint64(time.Now().Unix()):
		return nil, fmt.Errorf("%s has expired", file)
	}
	return ssh.NewCertSigner(cert, key)
}

// agentAuth connects to the agent until ctx ends.
func agentAuth(ctx context.Context) (ssh.AuthMethod, error) {
	socket := os.Getenv("SSH_AUTH_SOCK")
	if socket == "" {
		return nil, errors.New("there is no SSH key: name a key file, or start an agent and set SSH_AUTH_SOCK")
	}
	conn, err := new(net.Dialer).DialContext(ctx, "unix", socket)
	if err != nil {
		return nil, fmt.Errorf("SSH agent: %w", err)
	}
	context.AfterFunc(ctx, func() { _ = conn.Close() })
	return ssh.PublicKeysCallback(agent.NewClient(conn).Signers), nil
}

// explain words the failure of a handshake.
func (l sshLogin) explain(err error) error {
	if distrust, ok := errors.AsType[trust.HostKeyError](err); ok {
		return distrust
	}
	const refused = "the server refused the SSH key"
	switch {
	case !strings.Contains(err.Error(), "unable to authenticate"):
		return err
	case l.certificateErr != nil:
		return fmt.Errorf("%s, and %w: get a new certificate", refused, l.certificateErr)
	}
	return errors.New(refused + ": check the user name, and that the key may read the repository")
}
