package api

import (
	"context"
	"io"
	"io/fs"
)

// Source mirrors reconcile.Source.
type Source interface {
	Commit() string
	Prefix() string
	Walk(ctx context.Context, visit func(path string, mode fs.FileMode)) error
	BlobID(path string) (string, error)
	Open(path string) (io.ReadCloser, int64, error)
}

// Call mirrors reconcile.Call.
type Call struct {
	FormatVersion int `json:"formatVersion"`
	Step
	Commit         string                       `json:"commit"`
	Revision       uint64                       `json:"revision"`
	IdempotencyKey string                       `json:"idempotencyKey"`
	File           string                       `json:"file"`
	EffectiveFile  string                       `json:"effectiveFile"`
	AssetIDs       map[string]map[string]string `json:"assetIds"`
	Source         Source                       `json:"-"`
	Path           string                       `json:"path,omitempty"`
}

// PlatformPackage mirrors reconcile.PlatformPackage.
type PlatformPackage struct {
	Package     string `json:"package"`
	Version     string `json:"version,omitempty"`
	Fingerprint string `json:"fingerprint,omitempty"`
}
