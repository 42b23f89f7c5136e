//go:build unix

package main

import (
	"bytes"
	"crypto/ed25519"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/cgi"
	"net/http/httptest"
	"os/exec"
	"sync/atomic"

	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/knownhosts"
)

// A gitServer serves a machine's repository on loopback.
type gitServer struct {
	// settings are the lines of config.toml that reach it.
	settings []string
	// secret is part of the credential, which no output may show.
	secret string
	// down makes it drop every connection.
	down atomic.Bool
	// requests counts those that it answered over HTTPS.
	requests atomic.Int64
}

// serveHTTPS runs git http-backend behind TLS and a token.
func (m *machine) serveHTTPS() *gitServer {
	g := &gitServer{secret: "git-token-7733"}
	git, err := exec.LookPath("git")
	m.check(err)
	quiet := log.New(io.Discard, "", 0)
	backend := &cgi.Handler{Path: git, Args: []string{"http-backend"}, Stderr: io.Discard, Logger: quiet,
		Env: append([]string{"GIT_PROJECT_ROOT=" + m.root, "GIT_HTTP_EXPORT_ALL=1"}, gitEnv...)}
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch _, token, _ := r.BasicAuth(); {
		case g.down.Load():
			panic(http.ErrAbortHandler)
		case token != g.secret:
			http.Error(w, "denied", http.StatusUnauthorized)
		default:
			g.requests.Add(1)
			backend.ServeHTTP(w, r)
		}
	}))
	server.Config.ErrorLog = quiet
	server.StartTLS()
	m.t.Cleanup(server.Close)
	m.write("ca.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw})))
	m.env = append(m.env, "RECONCILE_TOKEN="+g.secret)
	g.settings = []string{fmt.Sprintf("source.repo = %q", server.URL+"/repo"), `source.ref = "main"`, `source.ca_file = "ca.pem"`}
	return g
}

// newKey writes a private SSH key to a file.
func (m *machine) newKey(file string) ssh.Signer {
	_, private, err := ed25519.GenerateKey(nil)
	m.check(err)
	block, err := ssh.MarshalPrivateKey(private, "")
	m.check(err)
	m.write(file, string(pem.EncodeToMemory(block)))
	signer, err := ssh.NewSignerFromKey(private)
	m.check(err)
	return signer
}

// serveSSH lets one key run git-upload-pack.
func (m *machine) serveSSH() *gitServer {
	client, host := m.newKey("key"), m.newKey("host_key")
	config := &ssh.ServerConfig{PublicKeyCallback: func(_ ssh.ConnMetadata, key ssh.PublicKey) (*ssh.Permissions, error) {
		if !bytes.Equal(key.Marshal(), client.PublicKey().Marshal()) {
			return nil, errors.New("denied")
		}
		return nil, nil
	}}
	config.AddHostKey(host)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	m.check(err)
	m.t.Cleanup(func() { _ = listener.Close() })
	m.write("known_hosts", knownhosts.Line([]string{listener.Addr().String()}, host.PublicKey())+"\n")
	g := &gitServer{secret: m.read("key")[250:280], settings: []string{
		fmt.Sprintf(`source.repo = "ssh://git@%s/repo"`, listener.Addr()), `source.ref = "main"`,
		`source.ssh_key_file = "key"`, `source.known_hosts_file = "known_hosts"`}}
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			if g.down.Load() {
				_ = conn.Close()
			} else {
				go m.uploadPack(conn, config)
			}
		}
	}()
	return g
}

func (m *machine) uploadPack(conn net.Conn, config *ssh.ServerConfig) {
	defer conn.Close()
	_, offers, global, err := ssh.NewServerConn(conn, config)
	if err != nil {
		return
	}
	go ssh.DiscardRequests(global)
	for offer := range offers {
		channel, requests, err := offer.Accept()
		if err != nil {
			return
		}
		if req := <-requests; req == nil || !bytes.HasSuffix(req.Payload, []byte("git-upload-pack '/repo'")) || req.Reply(true, nil) != nil {
			return
		}
		cmd := m.command("git", "upload-pack", "repo")
		cmd.Stdout, cmd.Stderr = channel, channel.Stderr()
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
		_ = channel.Close()
	}
}
