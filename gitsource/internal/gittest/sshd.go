package gittest

import (
	"net"
	"os"
	"os/exec"
	"os/user"
	"strings"
	"testing"
)

// sshd must be named in full, and is on no ordinary user's PATH.
const sshd = "/usr/sbin/sshd"

// ServeOpenSSH has the real sshd serve each connection to a port on loopback,
// with the given lines of sshd_config. It returns the port and who may log in.
func ServeOpenSSH(tb testing.TB, settings ...string) (port, login string) {
	tb.Helper()
	Need(tb, sshd)
	me, err := user.Current()
	Check(tb, err)
	base := []string{
		"KexAlgorithms curve25519-sha256", "StrictModes no", "UsePAM no", "PasswordAuthentication no", "KbdInteractiveAuthentication no", "PermitUserRC no", "DisableForwarding yes", "AuthorizedKeysFile none",
		"SetEnv HOME=" + tb.TempDir(), // so that the shell reads no start-up files
	}
	config := File(tb, strings.Join(append(settings, base...), "\n")+"\n")
	if me.Uid == "0" {
		_ = os.MkdirAll("/run/sshd", 0o755) // As root it needs this, which its service would have made.
	}
	Folder(tb).Run("", sshd, "-t", "-f", config)
	address := Listen(tb, "tcp", "127.0.0.1:0", func(conn net.Conn) {
		socket, err := conn.(*net.TCPConn).File()
		if err != nil {
			return
		}
		defer socket.Close()
		cmd := exec.CommandContext(tb.Context(), sshd, "-i", "-e", "-f", config)
		cmd.Stdin, cmd.Stdout = socket, socket
		_ = cmd.Run() // It fails for each client that it refuses.
	})
	_, port, err = net.SplitHostPort(address)
	Check(tb, err)
	return port, me.Username
}
