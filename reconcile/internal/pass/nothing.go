package pass

import (
	"context"

	"github.com/reconcile/reconcile/reconcile/internal/loaded"
)

// StartFromNothing takes it that nothing was ever loaded.
func (p *Pass) StartFromNothing(context.Context) error {
	p.from = &loaded.Set{Packages: map[string]*loaded.Package{}, Fresh: true}
	return nil
}
