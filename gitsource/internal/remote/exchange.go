package remote

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp/capability"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp/sideband"

	"github.com/reconcile/reconcile/gitsource/internal/objects"
)

// A session is one conversation with git-upload-pack: a list, then at most one pack.
type session interface {
	list(ctx context.Context) (*packp.AdvRefs, error)
	pack(ctx context.Context, req *packp.UploadPackRequest) (io.Reader, error)
	close()
}

// exchange lists the remote's refs and calls f, all within the timeout. Every
// connection ends with it, and no error leaves it with a credential. While the
// host wants to be left alone, exchange only repeats its refusal.
func (m *Mirror) exchange(parent context.Context, f func(context.Context, session, *packp.AdvRefs) error) error {
	if time.Now().Before(m.NotBefore()) {
		return m.refused.Load()
	}
	creds, err := m.credentials()
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(parent, m.config.Timeout)
	defer cancel()
	err = m.converse(ctx, creds, f)
	r, refused := errors.AsType[*refusal](err)
	switch {
	case err == nil:
		return nil
	case parent.Err() != nil:
		return parent.Err()
	case refused:
		m.refused.Store(r)
		return r // which was cleaned as it was made
	case ctx.Err() != nil:
		return fmt.Errorf("the server did not finish within %s (%w): check it, or raise the timeout", m.config.Timeout, ctx.Err())
	case errors.Is(err, objects.ErrRefNotFound), errors.Is(err, errIncremental):
		return err // which is in our own words
	}
	return errors.New(creds.scrub(err.Error())) // What it wrapped would still hold them.
}

func (m *Mirror) converse(ctx context.Context, creds credentials, f func(context.Context, session, *packp.AdvRefs) error) error {
	var s session
	var err error
	if m.endpoint.scheme == schemeSSH {
		s, err = m.dialSSH(ctx, creds)
	} else {
		s, err = m.dialHTTP(creds)
	}
	if err != nil {
		return err
	}
	defer s.close()
	refs, err := s.list(ctx)
	if err != nil {
		if strings.Contains(err.Error(), "no space after hash") {
			return fmt.Errorf("%w: if it is a SHA-256 repository, only SHA-1 is supported", err)
		}
		return err
	}
	return f(ctx, s, refs)
}

// newRequest asks for wants and their ancestors, to a depth unless that is 0.
func (m *Mirror) newRequest(offered *capability.List, wants []plumbing.Hash, depth int) (*packp.UploadPackRequest, error) {
	req := packp.NewUploadPackRequestFromCapabilities(offered)
	req.Wants = wants
	req.Capabilities.Delete(capability.ThinPack) // Each pack must stand alone.
	req.Capabilities.Delete(capability.MultiACK)
	req.Capabilities.Delete(capability.MultiACKDetailed)
	var err error
	if m.endpoint.isAzure() {
		// go-git cannot negotiate in this mode, but with no haves there is nothing to negotiate.
		err = req.Capabilities.Set(capability.MultiACKDetailed)
	}
	for _, c := range []capability.Capability{capability.Shallow, capability.NoProgress} {
		if offered.Supports(c) {
			err = errors.Join(err, req.Capabilities.Set(c))
		}
	}
	if offered.Supports(capability.Shallow) {
		req.Depth = packp.DepthCommits(depth)
	}
	return req, errors.Join(err, req.Validate())
}

// requestPack returns the bytes of the pack that answers req.
func requestPack(ctx context.Context, s session, req *packp.UploadPackRequest) (io.Reader, error) {
	r, err := s.pack(ctx, req)
	switch {
	case err != nil && strings.Contains(err.Error(), "not our ref"):
		return nil, errNoSuchRef
	case err != nil:
		return nil, err
	case req.Capabilities.Supports(capability.Sideband64k):
		return sideband.NewDemuxer(sideband.Sideband64k, r), nil
	case req.Capabilities.Supports(capability.Sideband):
		return sideband.NewDemuxer(sideband.Sideband, r), nil
	}
	return r, nil
}
