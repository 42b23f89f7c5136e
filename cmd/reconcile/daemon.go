package main

import (
	"cmp"
	"context"
	"errors"
	"os"
	"os/signal"
	"strconv"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/config"
	"github.com/reconcile/reconcile/cmd/reconcile/internal/daemon"
	"github.com/reconcile/reconcile/cmd/reconcile/internal/web"
)

func (a *app) daemonCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "daemon",
		Short: "Watch the repository, and apply each commit until stopped",
		Long: `Daemon runs a pass at the start, whenever the ref moves, and at each poll. It
retries a failure with back-off, and logs to stderr.

SIGHUP asks for a pass at once. SIGTERM or Ctrl-C lets a running loader step
finish, and exits 0.`,
		Example: `  reconcile daemon --listen 127.0.0.1:9470
  reconcile daemon --config /etc/reconcile/config.toml`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return a.daemon(cmd.Context()) },
	}
	cmd.Flags().String("interval", "", "`DURATION` between polls (default 1m)")
	cmd.Flags().String("listen", "", "`HOST:PORT` for health, metrics, status and the webhook (default none)")
	return cmd
}

func (a *app) daemon(ctx context.Context) error {
	// This comes first and is never undone, since a SIGHUP that is not caught kills.
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)

	if dryRun, err := strconv.ParseBool(cmp.Or(os.Getenv(config.Variable("dry-run")), "false")); dryRun || err != nil {
		return usageError{errors.New("cannot run the daemon with RECONCILE_DRY_RUN set, since it would apply; unset it, or use `reconcile suspend`")}
	}
	if a.cfg.Listen != "" {
		if err := web.CheckSecrets(a.cfg); err != nil {
			return usageError{err}
		}
	}
	log := daemon.NewLogger(os.Stderr, a.cfg)
	a.cfg.LoaderOutput = func(line string) { log.Debug("loader", "output", line) }
	w, store, err := a.openToApply()
	if err != nil {
		return err
	}
	defer w.source.Close()
	defer store.Close()

	a.describeTarget(w)
	d := daemon.New(daemon.Options{Config: a.cfg, Log: log, Engine: w.engine, Store: store, Source: w.source, WithSnapshot: w.withSnapshot})
	if a.cfg.Listen != "" {
		stop, err := web.Start(a.cfg, d, log)
		if err != nil {
			return err
		}
		defer stop()
	}
	go func() {
		for range hangups {
			d.Wake()
		}
	}()
	d.Run(ctx)
	return nil
}
