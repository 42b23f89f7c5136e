package state

import (
	"io/fs"
	"syscall"

	"golang.org/x/sys/unix"
)

var syncFileSystem func(path string) error

func exchange(a, b string) error { return unix.RenamexNp(a, b, unix.RENAME_SWAP) }

// changeTime returns the time of the last change, which no program can set back.
func changeTime(info fs.FileInfo) int64 { return info.Sys().(*syscall.Stat_t).Ctimespec.Nano() }

func inode(info fs.FileInfo) int64 { return int64(info.Sys().(*syscall.Stat_t).Ino) }
