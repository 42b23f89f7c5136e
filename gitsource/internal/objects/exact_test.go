package objects

import (
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

func TestReader(t *testing.T) {
	for _, wrap := range []func(io.Reader) io.Reader{iotest.OneByteReader, iotest.DataErrReader} {
		if err := iotest.TestReader(NewExactReader(wrap(strings.NewReader("abc")), 3, nil), []byte("abc")); err != nil {
			t.Error(err)
		}
	}
}

func TestFaultsReachACallerThatNeverAsksForTheEnd(t *testing.T) {
	errLate := errors.New("late")
	for name, tt := range map[string]struct {
		r      io.Reader
		verify func() error
		want   error
	}{
		"short":      {strings.NewReader("ab"), nil, ErrLength},
		"long":       {strings.NewReader("abcd"), nil, ErrLength},
		"bad ending": {io.MultiReader(strings.NewReader("abc"), iotest.ErrReader(errLate)), nil, errLate},
		"unverified": {strings.NewReader("abc"), func() error { return errLate }, errLate},
	} {
		if _, err := io.ReadFull(NewExactReader(tt.r, 3, tt.verify), make([]byte, 3)); !errors.Is(err, tt.want) {
			t.Errorf("%s: got %v, want %v", name, err, tt.want)
		}
	}
}
