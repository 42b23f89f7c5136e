// Package parallel spreads independent work over the processors.
package parallel

import (
	"context"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// For calls f for each index below n, roughly in order, and returns the first
// error. It starts no further call once one has failed or ctx is done.
func For(ctx context.Context, n int, f func(i int) error) error {
	// Each worker may hold a large file, so their number bounds memory too.
	const mostWorkers = 8
	group, ctx := errgroup.WithContext(ctx)
	var next atomic.Int64
	for range min(n, runtime.GOMAXPROCS(0), mostWorkers) {
		group.Go(func() error {
			for ctx.Err() == nil {
				i := int(next.Add(1)) - 1
				if i >= n {
					return nil
				}
				if err := f(i); err != nil {
					return err
				}
			}
			return context.Cause(ctx)
		})
	}
	return group.Wait()
}
