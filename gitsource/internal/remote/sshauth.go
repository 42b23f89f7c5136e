package remote

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/skeema/knownhosts"
	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/agent"
)

func (m *Mirror) sshConfig(ctx context.Context, user string) (*ssh.ClientConfig, error) {
	hosts, err := loadKnownHosts(m.config.KnownHostsFile)
	if err != nil {
		return nil, fmt.Errorf("known_hosts: %w", err)
	}
	var auth ssh.AuthMethod
	if m.config.SSHKeyFile != "" {
		auth, err = keyAuth(m.config.SSHKeyFile)
	} else {
		auth, err = agentAuth(ctx)
	}
	return &ssh.ClientConfig{
		User:            user,
		Auth:            []ssh.AuthMethod{auth},
		HostKeyCallback: hosts.HostKeyCallback(),
		// Otherwise a server with several keys may show one that is not listed.
		HostKeyAlgorithms: hosts.HostKeyAlgorithms(m.endpoint.sshAddress()),
	}, err
}

func loadKnownHosts(file string) (*knownhosts.HostKeyDB, error) {
	if file != "" {
		return knownhosts.NewDB(file)
	}
	files := []string{"/etc/ssh/ssh_known_hosts"}
	if home, err := os.UserHomeDir(); err == nil {
		files = append(files, filepath.Join(home, ".ssh", "known_hosts"))
	}
	return knownhosts.NewDB(slices.DeleteFunc(files, func(file string) bool {
		_, err := os.Stat(file)
		return err != nil
	})...)
}

func keyAuth(file string) (ssh.AuthMethod, error) {
	data, err := os.ReadFile(file)
	if err != nil {
		return nil, fmt.Errorf("SSH key: %w", err)
	}
	key, err := ssh.ParsePrivateKey(data)
	if _, ok := errors.AsType[*ssh.PassphraseMissingError](err); ok {
		return nil, fmt.Errorf("SSH key %s has a passphrase: load it into an agent, and name no key file", file)
	} else if err != nil {
		return nil, fmt.Errorf("%s is not an SSH private key: %w", file, err)
	}
	return ssh.PublicKeys(key), nil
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

func explainSSH(err error) error {
	switch {
	case knownhosts.IsHostUnknown(err):
		return errors.New("the host's key is not in known_hosts: get it with ssh-keyscan, check its fingerprint, and add it")
	case knownhosts.IsHostKeyChanged(err) || strings.Contains(err.Error(), "no common algorithm for host key"):
		return errors.New("the host's key differs from the one in known_hosts: find out why before you replace it")
	case strings.Contains(err.Error(), "unable to authenticate"):
		return errors.New("the server refused the SSH key: check the user name, and that the key may read the repository")
	}
	return err
}
