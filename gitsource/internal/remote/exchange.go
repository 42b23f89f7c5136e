package remote

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp/capability"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp/sideband"

	"github.com/reconcile/reconcile/gitsource/internal/odb"
)

// A session is one conversation with git-upload-pack: a list, then at most one pack.
type session interface {
	list(ctx context.Context) (*packp.AdvRefs, error)
	pack(ctx context.Context, req *packp.UploadPackRequest) (io.Reader, error)
	close()
}

// exchange lists the remote's refs and calls f, all within the timeout. Every
// connection ends with it, and no error leaves it with a credential.
func (m *Mirror) exchange(parent context.Context, f func(context.Context, session, *packp.AdvRefs) error) error {
	creds, err := m.credentials()
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(parent, m.config.Timeout)
	defer cancel()
	switch err = m.converse(ctx, creds, f); {
	case err == nil:
		return nil
	case parent.Err() != nil:
		return parent.Err()
	case ctx.Err() != nil:
		return fmt.Errorf("the server did not finish within %s (%w): check it, or raise the timeout", m.config.Timeout, ctx.Err())
	case errors.Is(err, ErrNoSuchRef):
		return ErrNoSuchRef
	case errors.Is(err, errIncremental):
		return errIncremental
	}
	return creds.scrub(err)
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

// A target is what a ref stands for on the remote.
type target struct {
	name  string          // a whole or abbreviated ID, of a commit or a tag
	wants []plumbing.Hash // what to ask for
	// search is set if the commit cannot be asked for by itself, and must be
	// looked for in the whole history of wants.
	search bool
}

func findTarget(refs *packp.AdvRefs, ref string) (target, error) {
	id, err := findRef(refs, ref)
	switch {
	case err != nil:
		return target{}, err
	case !id.IsZero():
		return target{name: id.String(), wants: []plumbing.Hash{id}}, nil
	case !odb.IsAbbreviation(ref):
		return target{}, ErrNoSuchRef
	}
	all := target{name: ref, search: true}
	direct := refs.Capabilities.Supports(capability.AllowReachableSHA1InWant)
	for name, id := range refs.References {
		direct = direct || strings.EqualFold(id.String(), ref)
		if strings.HasPrefix(name, "refs/heads/") || strings.HasPrefix(name, "refs/tags/") {
			all.wants = append(all.wants, id)
		}
	}
	if direct && plumbing.IsHash(ref) {
		return target{name: ref, wants: []plumbing.Hash{plumbing.NewHash(ref)}}, nil
	}
	if len(all.wants) == 0 {
		return target{}, ErrNoSuchRef
	}
	return all, nil
}

// findRef returns the zero hash if no ref has the name.
func findRef(refs *packp.AdvRefs, name string) (plumbing.Hash, error) {
	if plumbing.IsHash(name) {
		return plumbing.ZeroHash, nil
	}
	if name == "HEAD" {
		if refs.Head == nil {
			return plumbing.ZeroHash, nil
		}
		return *refs.Head, nil
	}
	peeled := maps.Clone(refs.References)
	maps.Copy(peeled, refs.Peeled)
	tag, branch := peeled["refs/tags/"+name], peeled["refs/heads/"+name]
	if !tag.IsZero() && !branch.IsZero() && tag != branch {
		return plumbing.ZeroHash, fmt.Errorf("it is both a branch and a tag: write refs/heads/%s or refs/tags/%[1]s", name)
	}
	for _, prefix := range []string{"", "refs/", "refs/tags/", "refs/heads/"} {
		if id, ok := refs.References[prefix+name]; ok {
			return id, nil
		}
	}
	return plumbing.ZeroHash, nil
}

// newRequest asks for what t adds to have, or if have is nil, for t without its history.
//
// The second kind of request is not used throughout because, asked for a depth
// and not for a thin pack, Git sends every file again.
func (m *Mirror) newRequest(offered *capability.List, t target, have *cacheState) (*packp.UploadPackRequest, error) {
	req := packp.NewUploadPackRequestFromCapabilities(offered)
	req.Wants = t.wants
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
	if have != nil {
		req.Haves = []plumbing.Hash{plumbing.NewHash(have.Tip)}
		if have.Shallow != "" {
			req.Shallows = []plumbing.Hash{plumbing.NewHash(have.Shallow)}
		}
	} else if !t.search && offered.Supports(capability.Shallow) {
		req.Depth = packp.DepthCommits(1)
	}
	return req, errors.Join(err, req.Validate())
}

// requestPack returns the bytes of the pack that answers req.
func requestPack(ctx context.Context, s session, req *packp.UploadPackRequest) (io.Reader, error) {
	r, err := s.pack(ctx, req)
	switch {
	case err != nil && strings.Contains(err.Error(), "not our ref"):
		return nil, ErrNoSuchRef
	case err != nil:
		return nil, err
	case req.Capabilities.Supports(capability.Sideband64k):
		return sideband.NewDemuxer(sideband.Sideband64k, r), nil
	case req.Capabilities.Supports(capability.Sideband):
		return sideband.NewDemuxer(sideband.Sideband, r), nil
	}
	return r, nil
}
