package objects

import (
	"crypto/sha1"
	"errors"
	"fmt"
	"hash"
	"io"
	"slices"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/zlib"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
)

// The limits of what Read holds in memory.
const (
	maxTree  = 64 << 20
	maxOther = 16 << 20 // a commit or a tag
)

var errMismatch = errors.New("content does not match the object's ID")

// An Object is an object whose content has not been inflated yet.
// It must be closed.
type Object struct {
	Type plumbing.ObjectType
	Size int64
	io.ReadCloser
}

// Object opens an object. If its content does not match id, reading fails before
// the last byte: zlib's checksum covers neither a pack's index nor the way from a
// delta to its base.
func (db *DB) Object(id plumbing.Hash) (Object, error) {
	obj, err := search(db, id, (*pack).object, openLoose)
	if err != nil {
		return Object{}, err
	}
	h := NewHasher(obj.Type, obj.Size)
	checked := NewExactReader(io.TeeReader(obj.ReadCloser, h), obj.Size, func() error {
		if plumbing.Hash(h.Sum(nil)) != id {
			return errMismatch
		}
		return nil
	})
	if obj.Size == 0 { // The caller has no reason to read it.
		if err := CheckEnd(checked); err != nil {
			return Object{}, errors.Join(err, obj.Close())
		}
	}
	obj.ReadCloser = &stream{r: checked, closers: []io.Closer{obj.ReadCloser}}
	return obj, nil
}

// Size returns the size that an object's header gives. Only reading checks it.
func (db *DB) Size(id plumbing.Hash) (int64, error) { return search(db, id, (*pack).size, looseSize) }

// Read returns a whole object.
func (db *DB) Read(id plumbing.Hash) (plumbing.ObjectType, []byte, error) {
	obj, err := db.Object(id)
	if err != nil {
		return 0, nil, err
	}
	defer obj.Close()
	data, err := obj.readAll()
	return obj.Type, data, err
}

func (obj Object) readAll() ([]byte, error) {
	limit := int64(maxOther)
	if obj.Type == plumbing.TreeObject {
		limit = maxTree
	}
	if obj.Size > limit {
		return nil, disk.TooLarge("the "+obj.Type.String(), limit)
	}
	data := make([]byte, obj.Size)
	if _, err := io.ReadFull(obj, data); err != nil {
		return nil, err
	}
	return data, nil
}

// NewHasher returns a hash that yields an object's ID once given its content.
func NewHasher(t plumbing.ObjectType, size int64) hash.Hash {
	h := sha1.New()
	h.Write(fmt.Appendf(nil, "%s %d\x00", t, size))
	return h
}

// IsDamage reports whether err comes from an object that is lost or corrupt.
func IsDamage(err error) bool {
	_, garbled := errors.AsType[flate.CorruptInputError](err)
	return garbled || slices.ContainsFunc([]error{
		ErrMissing, errMismatch, errIndex, errPack, errDelta, errLooseHeader,
		ErrLength, zlib.ErrChecksum, zlib.ErrHeader, zlib.ErrDictionary, io.ErrUnexpectedEOF,
	}, func(cause error) bool { return errors.Is(err, cause) })
}
