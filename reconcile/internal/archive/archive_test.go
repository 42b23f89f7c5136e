package archive

import (
	"archive/zip"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/reconcile/reconcile/reconcile/internal/archive/archivetest"
)

var (
	creatio = archivetest.Creatio
	zipOf   = archivetest.Zip
)

func opener(data string) Opener {
	return func() (io.ReadCloser, int64, error) {
		return io.NopCloser(strings.NewReader(data)), int64(len(data)), nil
	}
}

func walkAll(open Opener, under string, visit Visitor) error {
	r, err := Open(open)
	if err != nil {
		return err
	}
	defer r.Close()
	return r.Walk(under, visit)
}

// list returns each entry as package|name=content.
func list(open Opener, under string) (entries []string, err error) {
	err = walkAll(open, under, func(e Entry, content io.Reader) error {
		data, err := io.ReadAll(content)
		entries = append(entries, fmt.Sprintf("%s|%s=%s", e.Package, e.Name, data))
		return err
	})
	return entries, err
}

func TestLayouts(t *testing.T) {
	a, b := creatio("descriptor.json", "a", `Files\Сделка😀.txt`, ""), creatio("descriptor.json", "b")
	app := zipOf("A.gz", a, "notes.txt", "x", "__MACOSX/._A.gz", "x", "._A.gz", "x", "more/B.gz", b)
	for _, c := range []struct{ name, data, under, want string }{
		{"gz", a, "", "|descriptor.json=a |Files/Сделка😀.txt="},
		{"zip of gz", app, "", "A.gz|descriptor.json=a A.gz|Files/Сделка😀.txt= more/B.gz|descriptor.json=b"},
		{"one package", app, "more/B.gz", "more/B.gz|descriptor.json=b"},
		{"one file", app, "A.gz/descriptor.json", "A.gz|descriptor.json=a"},
		{"export", zipOf("artifacts/", "", `artifacts\x.gz`, "x", "./manifest.json", "m"), "", "|artifacts/x.gz=x |manifest.json=m"},
		{"zipped folder", zipOf("P/descriptor.json", "p", "P/Files/x.gz", "x", "Q/y", "y"), "P", "P|descriptor.json=p P|Files/x.gz=x"},
	} {
		entries, err := list(opener(c.data), c.under)
		if got := strings.Join(entries, " "); err != nil || got != c.want {
			t.Errorf("%s: got %q, %v; want %q", c.name, got, err, c.want)
		}
	}
}

func TestNamesOfAZip(t *testing.T) {
	const utf8Flag = 1 << 11
	field := func(version byte, plain, name string) []byte {
		data := binary.LittleEndian.AppendUint32([]byte{version}, crc32.ChecksumIEEE([]byte(plain)))
		const otherField = "\xfe\xca\x01\x00x"
		return slices.Concat([]byte(otherField+"\x75\x70"), []byte{byte(len(data) + len(name)), 0}, data, []byte(name))
	}
	for _, c := range []struct {
		written string
		flags   uint16
		extra   []byte
		want    string
	}{
		{"Übersicht", utf8Flag, nil, "|Übersicht="},
		{"Übersicht", 0, nil, "|Übersicht="},
		{"\x9abersicht \xe1", 0, nil, "|Übersicht ß="},
		{"\x91\xa4", 0, field(1, "\x91\xa4", "Сд"), "|Сд="},
		{"??", 0, field(1, "??", "Сд"), "|Сд="},
		{"\x95\x5c", 0, field(1, "\x95\x5c", "表"), "|表="}, // In Shift JIS it ends in a backslash.
		{"renamed", 0, field(1, "before", "stale"), "|renamed="},
		{"a", 0, field(2, "a", "unknown version"), "|a="},
		{"a", 0, field(1, "a", "\xff"), "|a="},
		{"a", 0, field(1, "a", ""), "|a="},
		{"a", 0, field(1, "a", "cut off")[:15], "|a="},
		{"a", 0, field(1, "a", "../b"), "outside the package"},
		{"a", 0, field(1, "a", "manifest.json"), "twice"},
		{"._manifest.json", 0, nil, ""},
		{`Files\._a`, 0, nil, ""},
		{"a._b", 0, nil, "|a._b="},
	} {
		data := archivetest.ZipWith(func(h *zip.FileHeader) {
			if h.Name == c.written {
				h.NonUTF8, h.Flags, h.Extra = c.flags == 0, c.flags, c.extra
			}
		}, "manifest.json", "", c.written, "")
		entries, err := list(opener(data), "")
		if err != nil {
			if c.want == "" || !strings.Contains(err.Error(), c.want) {
				t.Errorf("%q: got %v, want %q", c.written, err, c.want)
			}
		} else if got := strings.Join(entries[1:], " "); got != c.want {
			t.Errorf("%q: got %q, want %q", c.written, got, c.want)
		}
	}
}

func TestFaults(t *testing.T) {
	good, export := creatio("descriptor.json", "content"), zipOf("manifest.json", "content")
	var many strings.Builder
	for i := range MaxEntries + 1 {
		many.WriteString(archivetest.Header(fmt.Sprint(i), 0))
	}
	edited := func(edit func(*zip.FileHeader)) string { return archivetest.ZipWith(edit, "manifest.json", "m") }
	for _, c := range []struct{ data, want string }{
		{"", "is in neither"},
		{good[:len(good)-3], "is cut off"},
		{good[:len(good)-8] + "\x00\x00\x00\x00\x00\x00\x00\x00", "is damaged"},
		{archivetest.Gzip(archivetest.Header("a", 5) + "abc"), "is cut off"},
		{archivetest.Gzip("some other text"), "is gzip, but not"},
		{export[:len(export)-9], "is damaged"},
		{strings.Replace(export, "content", "altered", 1), "is damaged"},
		{zipOf("A.gz", good[:20]), "holds A.gz, which is cut off"},
		{creatio(`Files\..\..\x`, ""), "outside the package"},
		{creatio(`\x`, ""), "outside the package"},
		{creatio(`C:\x`, ""), "outside the package"},
		{zipOf("manifest.json", "", "../x", ""), "outside the package"},
		{creatio("a\x00", ""), "cannot be written"},
		{creatio(`a\b`, "", "a/b", ""), `holds "a/b" twice`},
		{creatio("a", "", "a/b/c", ""), "as a file and as a folder"},
		{edited(func(h *zip.FileHeader) { h.SetMode(fs.ModeSymlink) }), "symbolic link"},
		{edited(func(h *zip.FileHeader) { h.Flags = 1 }), "is encrypted"},
		// What is declared is refused before it is read, so it need not be there.
		{archivetest.Gzip(archivetest.Header("a", MaxSize+1)), "limit: the archive unpacks to more than 1 GiB"},
		{zipOf("A.gz", good, "B.gz", archivetest.Gzip(archivetest.Header("a", MaxSize))), "limit: the archive unpacks to more"},
		{archivetest.Gzip(many.String()), "limit: the archive holds more than 100000 files"},
	} {
		// Faults show whether or not the entries are read.
		_, whenRead := list(opener(c.data), "")
		whenSkipped := walkAll(opener(c.data), "", func(Entry, io.Reader) error { return nil })
		for _, err := range []error{whenRead, whenSkipped} {
			fault, ok := errors.AsType[*Error](err)
			if !ok || !strings.Contains(fmt.Sprint(map[bool]string{true: "limit: "}[fault.Limit], fault), c.want) {
				t.Errorf("got %v, want %s", err, c.want)
			}
		}
	}
}

func TestFailingSourceIsNoDamage(t *testing.T) {
	failure := errors.New("the disk failed")
	for _, data := range []string{creatio("descriptor.json", "a"), zipOf("manifest.json", "m")} {
		for _, good := range []int{0, 1, len(data) / 2, len(data) - 1} {
			_, err := list(func() (io.ReadCloser, int64, error) {
				return io.NopCloser(io.MultiReader(strings.NewReader(data[:good]), iotest.ErrReader(failure))), int64(len(data)), nil
			}, "")
			if !errors.Is(err, failure) {
				t.Errorf("after %d bytes of %q: got %v", good, data, err)
			}
		}
	}
}

func TestLargeZipIsStreamed(t *testing.T) {
	files := []string{"manifest.json", "m"}
	for i := range 20 {
		files = append(files, fmt.Sprint(i), strings.Repeat(string(rune('a'+i)), tailSize/4))
	}
	opened, open := 0, opener(zipOf(files...))
	r, err := Open(func() (io.ReadCloser, int64, error) { opened++; return open() })
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	check := func(e Entry, content io.Reader) error {
		data, err := io.ReadAll(content)
		if string(data) != files[slices.Index(files, e.Name)+1] {
			t.Errorf("%s has the wrong content", e.Name)
		}
		return err
	}
	if err := r.Walk("", check); err != nil || opened != 2 || len(r.file.tail) != tailSize {
		t.Errorf("in order: %v after %d passes, with %d bytes kept", err, opened, len(r.file.tail))
	}
	for i := 19; i >= 0; i-- {
		if err := r.Walk(fmt.Sprint(i), check); err != nil {
			t.Fatal(err)
		}
	}
	if opened > mostRewinds+3 {
		t.Errorf("backwards: %d passes", opened)
	}
}

// FuzzWalk requires that any bytes give safe entries of the declared size, or a
// fault. It also tries them as the records of a .gz, which few mutants would reach.
func FuzzWalk(f *testing.F) {
	f.Add(creatio("descriptor.json", "{}", `Files\a`, "a"))
	f.Add(zipOf("A.gz", creatio("descriptor.json", "{}"), "B/manifest.json", "{}"))
	f.Add(archivetest.Header(`a\..\b`, 1) + "x")
	f.Fuzz(func(t *testing.T, data string) {
		for _, data := range []string{data, archivetest.Gzip(data)} {
			seen := map[string]bool{}
			err := walkAll(opener(data), "", func(e Entry, content io.Reader) error {
				name := strings.ToValidUTF8(e.Path(), "?")
				if !fs.ValidPath(name) || e.Name == "" || strings.Contains(name, `\`) || seen[e.Path()] {
					t.Errorf("unsafe or repeated entry %+v", e)
				}
				seen[e.Path()] = true
				n, err := io.Copy(io.Discard, content)
				if err == nil && n != e.Size {
					t.Errorf("%+v has %d bytes", e, n)
				}
				return err
			})
			if _, isFault := errors.AsType[*Error](err); err != nil && !isFault {
				t.Errorf("got %v, which is no fault of the archive", err)
			}
		}
	})
}
