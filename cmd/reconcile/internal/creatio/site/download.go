package site

import (
	"bufio"
	"context"
	"fmt"
	"io"
)

// Download writes to w a ZIP that has the archive of a package. The site answers
// only once it has packed the package.
func (c *Client) Download(ctx context.Context, name string, w io.Writer) error {
	r := postJSON(packageInstaller+"GetZipPackages", []string{name})
	r.zipTo = w
	answer, err := c.call(ctx, r)
	switch {
	case err != nil:
		return err
	case answer.wasZip:
		return answer.zipErr
	}
	if err := answer.verdict(); IsRefusal(err) {
		return err
	}
	return fmt.Errorf("the site sent no ZIP: %w", answer.unexpected())
}

// readZip passes a ZIP on to w. Any other body is an error page or a refusal, of
// which the reply keeps the start.
func (r *reply) readZip(body io.Reader, w io.Writer) error {
	const magic, mostOtherBytes = "PK", 1 << 20
	buffered := bufio.NewReader(body)
	start, _ := buffered.Peek(len(magic)) // a shorter body is no ZIP
	if r.wasZip = r.isOK() && string(start) == magic; !r.wasZip {
		return r.readBody(io.LimitReader(buffered, mostOtherBytes))
	}
	if size, err := io.Copy(w, buffered); err != nil {
		r.zipErr = fmt.Errorf("the site's export was cut short after %d bytes: %w", size, err)
	}
	return nil
}
