// Package smallfile reads a whole file, unless the file is larger than it should be.
package smallfile

import (
	"fmt"
	"io"
	"os"
)

// Read is [os.ReadFile] for a file of at most limit bytes, a whole number of MiB.
// It does not ask for the size, which a pipe or a device does not have.
func Read(name string, limit int) ([]byte, error) {
	f, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, int64(limit)+1))
	if len(data) > limit {
		return nil, fmt.Errorf("%s is larger than %d MiB; check that it is the right file", name, limit>>20)
	}
	return data, err
}
