package rewrite

import "golang.org/x/sys/unix"

var exchange = func(a, b string) error { return unix.RenamexNp(a, b, unix.RENAME_SWAP) }
