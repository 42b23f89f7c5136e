package pull

import (
	"cmp"
	"crypto/sha256"
	"io"
	"os"

	"github.com/reconcile/reconcile/reconcile/internal/textform"
)

// A text is the form of a file, and a sum of what it says in any form.
type text struct {
	textform.Form
	sum string
}

// copyInFormOf copies a file with the encoding and line ends of a model, if both are text.
// It copies the very bytes if the file would say something else in that form, as when
// a CR that is data would become part of a line end.
func copyInFormOf(w io.Writer, file, model string) error {
	from, fromErr := scanFile(file)
	to, toErr := scanFile(model)
	switch err := cmp.Or(fromErr, toErr); {
	case err != nil:
		return err
	case from.Form == to.Form, from.Encoding == textform.Binary, to.Encoding == textform.Binary:
		return copyBytes(w, file)
	}
	convert := func(w io.Writer) error {
		return withFile(file, func(content io.Reader) error { return textform.Convert(w, to.Form, content, from.Form) })
	}
	converted, err := scanOutput(model, convert)
	if err != nil {
		return err
	}
	if converted.Encoding == textform.Binary || converted.sum != from.sum {
		return copyBytes(w, file)
	}
	return convert(w)
}

func scanFile(file string) (t text, err error) {
	err = withFile(file, func(content io.Reader) error {
		t, err = scan(file, content)
		return err
	})
	return t, err
}

// scanOutput scans what a function would write to the file with a name.
func scanOutput(name string, write func(w io.Writer) error) (text, error) {
	output, input := io.Pipe()
	defer output.Close()
	go func() { input.CloseWithError(write(input)) }()
	return scan(name, output)
}

func scan(name string, content io.Reader) (text, error) {
	sum := sha256.New()
	form, err := textform.Scan(sum, name, content)
	return text{form, string(sum.Sum(nil))}, err
}

func copyBytes(w io.Writer, file string) error {
	return withFile(file, func(content io.Reader) error {
		_, err := io.Copy(w, content)
		return err
	})
}

func withFile(file string, use func(content io.Reader) error) error {
	content, err := os.Open(file)
	if err != nil {
		return err
	}
	defer content.Close()
	return use(content)
}
