package creatio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/site"
)

var errBuildLost = errors.New("the site shows no trace of the build; the next pass sends it again")

// compile returns the site's verdict on the code that it has now. It sends a build
// only if none has been sent since the last step, or if that one failed or was lost.
func (l *Loader) compile(ctx context.Context) (site.Compilation, error) {
	verdict, err := l.settleBuild(ctx)
	mayRecycle := l.mayRecycle()
	if verdict == nil && err == nil {
		verdict, err = l.sendBuild(ctx)
	}
	if ranIntoRecycle := mayRecycle && errors.Is(err, errBuildLost); ranIntoRecycle {
		verdict, err = l.sendBuild(ctx)
	}
	if err != nil {
		return site.Compilation{}, err
	}
	return *verdict, nil
}

// settleBuild waits for a build that was sent earlier. The verdict is nil if there
// is no such build, or if it was lost.
func (l *Loader) settleBuild(ctx context.Context) (*site.Compilation, error) {
	b, err := l.notes.build.read()
	if b == nil {
		return nil, err
	}
	if b.Succeeded {
		return &site.Compilation{Success: true}, nil
	}
	verdict, err := l.awaitBuild(ctx, b, nil)
	if errors.Is(err, errBuildLost) {
		return nil, nil
	}
	return verdict, err
}

func (l *Loader) sendBuild(ctx context.Context) (*site.Compilation, error) {
	if err := l.awaitReady(ctx); err != nil {
		return nil, err
	}
	before, err := l.tracesBefore(ctx)
	if err != nil {
		return nil, err
	}
	b := &build{Before: before.mark(), Seen: before.mark(), SeenSince: time.Now()}
	if err := l.notes.build.write(b); err != nil {
		return nil, err
	}
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	defer l.expectRecycle()
	return l.awaitBuild(ctx, b, l.site.StartBuild(ctx))
}

// awaitBuild waits for the reply, or else for the site to show that the build has
// ended. replies is nil if the request is no longer open.
func (l *Loader) awaitBuild(ctx context.Context, b *build, replies <-chan site.BuildReply) (*site.Compilation, error) {
	var lastErr error
	for round := 0; ctx.Err() == nil; round++ {
		select {
		case <-ctx.Done():
		case reply := <-replies:
			if !site.IsUnknown(reply.Err) {
				return l.takeReply(reply)
			}
			replies = nil
			b.WasCut = site.IsCut(reply.Err) && ctx.Err() == nil
			b.WasTurnedAway = site.IsNotReady(reply.Err)
		case <-time.After(l.waits.pause(round)):
			now, err := l.lookAtBuild(ctx, b)
			if errors.Is(err, site.ErrCredentials) {
				return nil, mayStillRun{err}
			}
			if ctx.Err() == nil {
				lastErr = err
			}
			if hasReply := len(replies) > 0; err != nil || hasReply {
				continue
			}
			if state := b.observe(now.mark(), replies != nil, time.Now(), l.waits); state != running {
				return l.takeTraces(state, now.verdictSince(b.Before))
			}
		}
	}
	why := cmp.Or(lastErr, errors.New("the site does not show its end"))
	err := fmt.Errorf("the outcome of compiling is unknown: %w; %w; the next pass goes on waiting for this build or, if you delete %s, sends another",
		why, context.Cause(ctx), l.notes.build.path)
	return nil, errors.Join(mayStillRun{err}, l.notes.build.write(b))
}

func (l *Loader) takeReply(reply site.BuildReply) (*site.Compilation, error) {
	if reply.Err != nil {
		return nil, errors.Join(fmt.Errorf("cannot compile the configuration: %w", reply.Err), l.notes.build.drop())
	}
	return &reply.Verdict, l.noteVerdict(reply.Verdict)
}

func (l *Loader) takeTraces(state buildState, verdict site.Compilation) (*site.Compilation, error) {
	if state == lost {
		return nil, errors.Join(errBuildLost, l.notes.build.drop())
	}
	return &verdict, l.noteVerdict(verdict)
}

// lookAtBuild notes a site that has gone down, since a good build reloads the site.
func (l *Loader) lookAtBuild(ctx context.Context, b *build) (traces, error) {
	err := l.probe(ctx)
	if err == nil {
		return l.tracesSince(ctx, b.Before)
	}
	// Requests hang during a reload, but also while the compiler takes every core.
	isOnlyBusy := site.IsRefusal(err) || errors.Is(err, errHung) && !b.WasCut
	if isOnlyBusy || b.IsDown || ctx.Err() != nil {
		return traces{}, err
	}
	b.IsDown = true
	return traces{}, errors.Join(err, l.notes.build.write(b))
}

// noteVerdict keeps a success until the next step or the end of the finish, so that
// a restart that fails is no reason to build again.
func (l *Loader) noteVerdict(verdict site.Compilation) error {
	if verdict.Success {
		return errors.Join(l.notes.broken.drop(), l.notes.build.write(&build{Succeeded: true}))
	}
	if len(verdict.Errors) > 0 {
		if err := l.noteBroken(); err != nil {
			return err
		}
	}
	return l.notes.build.drop()
}
