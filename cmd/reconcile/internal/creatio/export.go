package creatio

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/archive"
	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/site"
	"github.com/reconcile/reconcile/reconcile"
)

// Export unpacks the site's version of a package into a new folder. After an
// error, the folder does not exist.
func (l *Loader) Export(ctx context.Context, export *reconcile.Export) error {
	return l.run(ctx, func(ctx context.Context) error {
		if err := l.checkSiteHas(ctx, export.Package); err != nil {
			return err
		}
		// A ZIP is read from its end, so the whole reply goes to disk first.
		file, err := os.CreateTemp(filepath.Dir(export.File), ".export-*.zip")
		if err != nil {
			return err
		}
		defer os.Remove(file.Name())
		defer file.Close()
		reply := &spool{file: file, progress: export.Progress}
		if err := l.site.Download(ctx, export.Package, reply); err != nil {
			return err
		}
		return unpack(ctx, reply, export)
	})
}

// checkSiteHas comes before an export, since a site's reply to an unknown name is not known.
func (l *Loader) checkSiteHas(ctx context.Context, name string) error {
	packages, err := insist(ctx, l, l.site.Packages)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(packages, func(p site.Package) bool { return p.Name == name }) {
		return fmt.Errorf("the site has no package %s", name)
	}
	return nil
}

func unpack(ctx context.Context, reply *spool, export *reconcile.Export) error {
	if err := os.Mkdir(export.File, 0o755); err != nil {
		return err
	}
	folder, err := os.OpenRoot(export.File)
	if err == nil {
		err = errors.Join(archive.Unpack(ctx, reply.file, reply.size, export.Package, folder), folder.Close())
	}
	if err == nil {
		return nil
	}
	if ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	err = fmt.Errorf("cannot unpack the site's export: %w; try again or, to see what is wrong, export the package in the site's Configuration section", err)
	return errors.Join(err, os.RemoveAll(export.File))
}

// A spool is the file that takes an export as it arrives.
type spool struct {
	file     *os.File
	size     int64
	progress func(bytes int64)
}

func (s *spool) Write(p []byte) (int, error) {
	if s.size+int64(len(p)) > archive.MostBytes {
		return 0, fmt.Errorf("the export is larger than %d GiB", archive.MostBytes>>30)
	}
	n, err := s.file.Write(p)
	s.size += int64(n)
	s.progress(s.size)
	return n, err
}
