// Package web is the daemon's HTTP face: health, metrics, status, the page and
// the webhook. It reads the data directory as any other process would.
package web

import (
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/config"
	"github.com/reconcile/reconcile/cmd/reconcile/internal/daemon"
	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

// loop is what the handlers need of a [daemon.Daemon].
type loop interface {
	Healthy() bool
	Ready() bool
	Graph() *reconcile.Graph
	NextRetry() time.Time
	Wake()
}

type site struct {
	loop                 loop
	dir                  state.Dir
	dirFlags             string
	log                  *slog.Logger
	metrics              *metrics
	token, webhookSecret secretFile
	// loopback is set if only this machine can connect.
	loopback bool
	// rendering keeps a crowd of readers from taking the memory and cores of a pass.
	rendering sync.Mutex
}

// Start serves on cfg.Listen until stop is called. d must not be running yet.
func Start(cfg *config.Config, d *daemon.Daemon, log *slog.Logger) (stop func(), err error) {
	listener, err := net.Listen("tcp", cfg.Listen)
	if err != nil {
		return nil, fmt.Errorf("cannot serve HTTP: %w; choose another address with --listen", err)
	}
	address, _ := listener.Addr().(*net.TCPAddr)
	s := newSite(cfg, d, log, address.IP.IsLoopback())
	d.Observe = s.metrics.observe
	log.Info("listening", "address", address.String())
	if !s.loopback && s.token == "" {
		log.Warn("the page and /status are refused: off loopback they need http.token_file")
	}
	server := &http.Server{
		Handler:           s.routes(),
		ReadHeaderTimeout: 5 * time.Second,
		ReadTimeout:       10 * time.Second,
		WriteTimeout:      time.Minute,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    64 << 10,
		ErrorLog:          slog.NewLogLogger(log.Handler(), slog.LevelWarn),
	}
	var wg sync.WaitGroup
	wg.Go(func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			log.Error("cannot serve HTTP", "error", err)
		}
	})
	return func() {
		_ = server.Close() // No request changes anything, so none need finish.
		wg.Wait()
	}, nil
}

func newSite(cfg *config.Config, l loop, log *slog.Logger, loopback bool) *site {
	dir := state.Dir(cfg.Dir)
	return &site{loop: l, dir: dir, dirFlags: cfg.DirFlags(), log: log, metrics: newMetrics(dir, l.NextRetry), loopback: loopback,
		token: secretFile(cfg.HTTPTokenFile), webhookSecret: secretFile(cfg.WebhookSecretFile)}
}

func (s *site) routes() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /healthz", probe(s.loop.Healthy, "a pass is stuck"))
	mux.Handle("GET /readyz", probe(s.loop.Ready, "the first pass is not over"))
	mux.Handle("GET /metrics", s.metrics.handler())
	mux.Handle("GET /status", s.private(s.document("application/json", s.writeStatus)))
	mux.Handle("GET /{$}", s.private(s.document("text/html; charset=utf-8", s.writePage)))
	mux.HandleFunc("POST /webhook", s.webhook)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		mux.ServeHTTP(w, r)
	})
}

func probe(ok func() bool, otherwise string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		if !ok() {
			http.Error(w, otherwise, http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(w, "ok")
	}
}
