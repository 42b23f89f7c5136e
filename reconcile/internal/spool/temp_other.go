//go:build !windows

package spool

import "os"

// createTemp returns a file that has no name.
func createTemp() (*os.File, error) {
	file, err := os.CreateTemp("", "reconcile-spool-")
	if err != nil {
		return nil, err
	}
	if err := os.Remove(file.Name()); err != nil {
		file.Close()
		return nil, err
	}
	return file, nil
}
