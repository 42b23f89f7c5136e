package remote

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"sync"

	"github.com/go-git/go-git/v5/plumbing/format/pktline"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp"
	"golang.org/x/crypto/ssh"
	"golang.org/x/net/proxy"

	"github.com/reconcile/reconcile/gitsource/internal/trust"
)

const maxStderr = 64 << 10

// An sshSession runs git-upload-pack over SSH. go-git's own SSH transport takes
// no context for the handshake, and so waits for ever on a silent server.
type sshSession struct {
	conn    net.Conn
	command *ssh.Session
	stdin   io.WriteCloser
	stdout  io.Reader
	stderr  lockedBuffer
	asked   bool // for a pack
}

// dialSSH connects. The connection is closed when ctx ends, which unblocks every call.
func (m *Mirror) dialSSH(ctx context.Context, creds credentials) (session, error) {
	host := m.endpoint.sshHost()
	known, err := trust.ReadKnownHosts(m.config.KnownHostsFile, host)
	if err != nil {
		return nil, fmt.Errorf("known_hosts: %w", err)
	}
	login, err := newSSHLogin(ctx, m.config.SSHKeyFile)
	if err != nil {
		return nil, err
	}
	config := &ssh.ClientConfig{
		User:              creds.login(),
		Auth:              []ssh.AuthMethod{login.method},
		HostKeyCallback:   func(_ string, _ net.Addr, key ssh.PublicKey) error { return known.Check(key) },
		HostKeyAlgorithms: known.Algorithms(),
	}
	address := net.JoinHostPort(host.Name, host.Port)
	conn, err := proxy.Dial(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	context.AfterFunc(ctx, func() { _ = conn.Close() })
	client, channels, requests, err := ssh.NewClientConn(conn, address, config)
	if err != nil {
		return nil, login.explain(err)
	}
	s := &sshSession{conn: conn}
	return s, s.start(ssh.NewClient(client, channels, requests), m.endpoint.path)
}

func (s *sshSession) start(client *ssh.Client, path string) (err error) {
	if s.command, err = client.NewSession(); err != nil {
		return err
	}
	s.command.Stderr = &s.stderr
	if s.stdin, err = s.command.StdinPipe(); err != nil {
		return err
	}
	if s.stdout, err = s.command.StdoutPipe(); err != nil {
		return err
	}
	// This quoting is Git's, and the only one that git-shell takes.
	return s.command.Start("git-upload-pack '" + strings.NewReplacer("'", `'\''`, "!", `'\!'`).Replace(path) + "'")
}

func (s *sshSession) list(context.Context) (*packp.AdvRefs, error) {
	refs := packp.NewAdvRefs()
	err := refs.Decode(&refListReader{ReadCloser: io.NopCloser(s.stdout)})
	if errors.Is(err, packp.ErrEmptyInput) {
		_ = s.command.Wait() // for the whole of stderr, which says more than the status
		return nil, fmt.Errorf("git-upload-pack ended without an answer: %s", s.stderr.String())
	}
	if err != nil && !errors.Is(err, packp.ErrEmptyAdvRefs) {
		return nil, err
	}
	return refs, nil
}

func (s *sshSession) pack(_ context.Context, req *packp.UploadPackRequest) (io.Reader, error) {
	s.asked = true
	if err := req.UploadRequest.Encode(s.stdin); err != nil {
		return nil, err
	}
	if err := req.UploadHaves.Encode(s.stdin, false); err != nil {
		return nil, err
	}
	// If the server has given up already, its reason is in the response.
	sendErr := pktline.NewEncoder(s.stdin).EncodeString("done\n")
	resp := packp.NewUploadPackResponse(req)
	if err := resp.Decode(io.NopCloser(s.stdout)); err != nil {
		return nil, err
	}
	return resp, sendErr
}

func (s *sshSession) close() {
	if !s.asked {
		_, _ = s.stdin.Write(pktline.FlushPkt) // Without it, the server logs an error.
	}
	_ = s.command.Close()
	_ = s.conn.Close()
}

// A lockedBuffer keeps the start of what is written to it.
type lockedBuffer struct {
	mu   sync.Mutex
	data []byte
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.data = append(b.data, p[:min(len(p), maxStderr-len(b.data))]...)
	return len(p), nil
}

func (b *lockedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return string(b.data)
}
