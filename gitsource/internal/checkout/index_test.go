package checkout

import (
	"crypto/sha1"
	"encoding/binary"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
)

// Indexes that Git has written are tested in package gitsource.

// compressedIndex returns an index of version 4, in which each name adds to the one before.
func compressedIndex(additions ...string) []byte {
	data := binary.BigEndian.AppendUint32([]byte("DIRC\x00\x00\x00\x04"), uint32(len(additions)))
	for _, added := range additions {
		fields := make([]byte, afterFlags)
		binary.BigEndian.PutUint32(fields[modeAt:], 0o100644)
		data = append(append(data, fields...), "\x00"+added+"\x00"...)
	}
	return append(data, make([]byte, sha1.Size)...)
}

func TestSmallIndexOfLongNamesIsRefused(t *testing.T) {
	t.Parallel()
	_, err := parseIndex(compressedIndex(slices.Repeat([]string{"folder/"}, 600)...))
	if !errors.Is(err, disk.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}

func FuzzIndex(f *testing.F) {
	f.Add(compressedIndex("a", "b"))
	f.Fuzz(func(t *testing.T, data []byte) {
		entries, _ := parseIndex(data)
		for _, e := range entries {
			if strings.Contains(e.name, "\x00") || len(entries) > len(data)/afterFlags {
				t.Fatalf("%d entries, one named %q", len(entries), e.name)
			}
		}
	})
}
