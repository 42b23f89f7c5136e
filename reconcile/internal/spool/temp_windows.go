package spool

import (
	"crypto/rand"
	"os"
	"path/filepath"

	"golang.org/x/sys/windows"
)

// createTemp returns a file that goes with its handle. Windows cannot unlink an open one.
func createTemp() (*os.File, error) {
	name := filepath.Join(os.TempDir(), "reconcile-spool-"+rand.Text())
	return os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL|windows.O_FILE_FLAG_DELETE_ON_CLOSE, 0o600)
}
