package gittest

import (
	"bytes"
	"context"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"encoding/pem"
	"errors"
	"io"
	"net"
	"os/exec"
	"sync"
	"testing"

	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/knownhosts"
)

// Listen calls handle for each connection to a new socket, and returns its
// address. Connections are closed when handle returns or the test ends.
func Listen(tb testing.TB, network, address string, handle func(net.Conn)) string {
	tb.Helper()
	ctx := tb.Context()
	listener, err := new(net.ListenConfig).Listen(ctx, network, address)
	Check(tb, err)
	var wg sync.WaitGroup
	wg.Go(func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			wg.Go(func() {
				defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
				defer conn.Close()
				handle(conn)
			})
		}
	})
	tb.Cleanup(func() {
		_ = listener.Close()
		wg.Wait()
	})
	return listener.Addr().String()
}

// A Key is an SSH key pair.
type Key struct {
	ssh.Signer
	Private ed25519.PrivateKey
	File    string // of the private key
}

// NewKey makes an Ed25519 key.
func NewKey(tb testing.TB) Key {
	tb.Helper()
	_, private, err := ed25519.GenerateKey(nil)
	Check(tb, err)
	signer, err := ssh.NewSignerFromKey(private)
	Check(tb, err)
	block, err := ssh.MarshalPrivateKey(private, "")
	Check(tb, err)
	return Key{signer, private, File(tb, string(pem.EncodeToMemory(block)))}
}

// Public returns the key as in an authorized_keys file, with a newline.
func (k Key) Public() string { return string(ssh.MarshalAuthorizedKey(k.PublicKey())) }

// An SSHServer lets the user "git" run git-upload-pack with one key.
type SSHServer struct {
	Address   string
	ClientKey Key
	HostKeys  []ssh.PublicKey // of different types
}

// ServeSSH starts a server on loopback, whose relative paths start at r.
func (r *Repo) ServeSSH() *SSHServer {
	s, shell := &SSHServer{ClientKey: NewKey(r.T)}, r.gitProgram("git-shell")
	config := &ssh.ServerConfig{PublicKeyCallback: func(c ssh.ConnMetadata, key ssh.PublicKey) (*ssh.Permissions, error) {
		if c.User() != "git" || !bytes.Equal(key.Marshal(), s.ClientKey.PublicKey().Marshal()) {
			return nil, errors.New("denied")
		}
		return &ssh.Permissions{}, nil
	}}
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	Check(r.T, err)
	second, err := ssh.NewSignerFromKey(private)
	Check(r.T, err)
	for _, key := range []ssh.Signer{NewKey(r.T), second} {
		config.AddHostKey(key)
		s.HostKeys = append(s.HostKeys, key.PublicKey())
	}
	s.Address = Listen(r.T, "tcp", "127.0.0.1:0", func(conn net.Conn) {
		_, channels, requests, err := ssh.NewServerConn(conn, config)
		if err != nil {
			return
		}
		go ssh.DiscardRequests(requests)
		for channel := range channels {
			r.serveChannel(channel, shell)
		}
	})
	return s
}

// KnownHosts returns a file that lists key for the server.
func (s *SSHServer) KnownHosts(tb testing.TB, key ssh.PublicKey) string {
	tb.Helper()
	return File(tb, knownhosts.Line([]string{s.Address}, key)+"\n")
}

func (r *Repo) serveChannel(offer ssh.NewChannel, shell string) {
	channel, requests, err := offer.Accept()
	if err != nil {
		return
	}
	defer channel.Close()
	var payload struct{ Command string }
	req := <-requests
	if req == nil || ssh.Unmarshal(req.Payload, &payload) != nil || req.Reply(true, nil) != nil {
		return
	}
	go ssh.DiscardRequests(requests)
	cmd := exec.CommandContext(r.T.Context(), shell, "-c", payload.Command)
	cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = r.Dir, append(Env(), "HOME="+r.Dir), channel, channel.Stderr()
	stdin, err := cmd.StdinPipe()
	if err != nil {
		return
	}
	go func() {
		defer stdin.Close()
		_, _ = io.Copy(stdin, channel)
	}()
	var exit struct{ Status uint32 }
	if cmd.Run() != nil {
		exit.Status = 128
	}
	_, _ = channel.SendRequest("exit-status", false, ssh.Marshal(exit))
}
