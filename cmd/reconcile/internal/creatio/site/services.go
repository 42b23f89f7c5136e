package site

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"strings"
)

const (
	packageInstaller = "/ServiceModel/PackageInstallerService.svc/"
	appInstaller     = "/ServiceModel/AppInstallerService.svc/"

	archiveType = "application/gzip"
	chunkBytes  = 1 << 20
)

// ask calls a service that gives a verdict. A refusal comes with its reply.
func (c *Client) ask(ctx context.Context, r request) (*reply, error) {
	answer, err := c.call(ctx, r)
	if err != nil {
		return nil, err
	}
	return answer, answer.verdict()
}

func (c *Client) tell(ctx context.Context, r request) error {
	_, err := c.ask(ctx, r)
	return err
}

// Upload stores an archive on the site, under a file name that needs no quoting.
func (c *Client) Upload(ctx context.Context, name string, archive io.ReaderAt, size int64) error {
	err := c.upload(ctx, name, io.NewSectionReader(archive, 0, size), size)
	if !IsUnknown(err) {
		return err
	}
	// A site that turns a chunk away unread may reset the connection, and so its
	// request for a login is lost.
	_, loginErr := c.callOnce(ctx, trivialQuery())
	if errors.Is(loginErr, errLapsed) {
		return c.upload(ctx, name, io.NewSectionReader(archive, 0, size), size)
	}
	return err
}

func (c *Client) upload(ctx context.Context, name string, archive io.Reader, size int64) error {
	path := fmt.Sprintf("%sUploadPackage?totalFileLength=%d&fileName=%s&mimeType=%s", packageInstaller, size, name, url.QueryEscape(archiveType))
	for first := int64(0); first < size; first += chunkBytes {
		chunk := make([]byte, min(chunkBytes, size-first))
		if _, err := io.ReadFull(archive, chunk); err != nil {
			return err
		}
		err := c.tell(ctx, post(path, archiveType, chunk).with(map[string]string{
			"Content-Range":       fmt.Sprintf("bytes %d-%d/%d", first, first+int64(len(chunk))-1, size),
			"Content-Disposition": "attachment; filename=" + name,
		}))
		if err != nil {
			return err
		}
	}
	return nil
}

// BackUp has the site save what an uploaded archive would replace.
func (c *Client) BackUp(ctx context.Context, name string) error {
	code, _, _ := strings.Cut(name, ".")
	return c.tell(ctx, postJSON(packageInstaller+"CreateBackup", map[string]any{"Name": code, "Code": code, "ZipPackageName": name, "LastUpdate": 0}))
}

// Install installs an uploaded archive, and returns when the site has finished.
func (c *Client) Install(ctx context.Context, name string) error {
	return c.tell(ctx, postJSON(packageInstaller+"InstallPackage", name))
}

// Log returns the whole of the site's installation log.
func (c *Client) Log(ctx context.Context) (string, error) {
	answer, err := c.call(ctx, get(packageInstaller+"GetLogFile"))
	if err != nil {
		return "", err
	}
	if !answer.isOK() || answer.isPage() {
		return "", answer.unexpected()
	}
	return string(answer.body), nil
}

// Delete deletes the package of that name.
func (c *Client) Delete(ctx context.Context, name string) error {
	return c.tell(ctx, postJSON(appInstaller+"DeletePackage", name))
}

// Restart asks the site to restart, and does not wait for it. .NET Framework accepts
// RestartApp too, and then does nothing.
func (c *Client) Restart(ctx context.Context) error {
	method := "RestartApp"
	if c.runtime == Framework {
		method = "UnloadAppDomain"
	}
	return c.tell(ctx, postJSON(appInstaller+method, struct{}{}))
}
