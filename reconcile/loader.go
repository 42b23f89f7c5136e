package reconcile

import "context"

// A Loader pushes steps on to a platform. It may also be a [Lister], a
// [Finisher] and a [Checker].
type Loader interface {
	// Load carries out one step. After an error or a kill, the call is repeated
	// with the same idempotency key.
	Load(ctx context.Context, call *Call) error
}

// A Lister is a [Loader] that can ask the platform what it has. Each pass and
// dry run asks first, and a pass asks again after its last step.
type Lister interface {
	// List returns every package of the platform, or an error: never a part.
	List(ctx context.Context) ([]PlatformPackage, error)
}

// A Finisher is a [Loader] that has work to do after the last step, such as a
// restart.
type Finisher interface {
	// Finish is called once after a pass that loaded something, and by each later
	// pass until it has succeeded.
	Finish(ctx context.Context) error
}

// A Checker is a [Loader] that takes only some packages.
type Checker interface {
	// Check is asked about each step before the first is loaded. The format is
	// "Dawiso", "Creatio" or "InstallHub", or "" where it is no longer known.
	Check(key, format string) error
}
