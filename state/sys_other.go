//go:build !linux && !darwin

package state

import (
	"errors"
	"io/fs"
)

var syncFileSystem func(path string) error

func exchange(_, _ string) error { return errors.ErrUnsupported }

func changeTime(info fs.FileInfo) int64 { return info.ModTime().UnixNano() }

func inode(fs.FileInfo) int64 { return 0 }
