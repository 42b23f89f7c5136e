package main

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	"github.com/reconcile/reconcile/gitsource"
	"github.com/reconcile/reconcile/reconcile"
)

func (a *app) daemonCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "daemon",
		Short: "Watch the repository, and apply each commit until stopped",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return a.daemon(cmd.Context()) },
	}
	cmd.Flags().String("interval", "", "`DURATION` between polls (default 1m)")
	return cmd
}

func (a *app) daemon(ctx context.Context) error {
	w, store, err := a.openToApply()
	if err != nil {
		return err
	}
	defer w.source.Close()
	defer store.Close()
	wakes, err := w.source.Watch(ctx)
	for err == nil && ctx.Err() == nil {
		result, ran := w.withSnapshot(ctx, func(s *gitsource.Snapshot) *reconcile.Result { return w.engine.Apply(ctx, s, store) })
		if !ran {
			w.engine.Record(store, result)
		}
		err = a.report(result)
		select {
		case <-ctx.Done():
		case <-wakes:
		case <-time.After(a.cfg.Interval):
		}
	}
	return err
}
