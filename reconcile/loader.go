package reconcile

import "context"

// A Loader pushes steps on to a platform. It may also be a [Lister], a
// [Finisher], a [Checker], an [Exporter] and a [Packer].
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

// An Exporter is a [Loader] that can read a package back from the platform.
type Exporter interface {
	// Export writes the platform's version of a package. It changes nothing on the
	// platform or in the data directory, so a dry run may call it.
	Export(ctx context.Context, export *Export) error
}

// A Packer is a [Loader] that sends only some of the files of a package's folder.
// The others are not compared with an export, and a pull leaves them alone.
type Packer interface {
	// Packs returns the test of whether a file is sent, given its path within the folder.
	// path is that of the file that defines the package, as in [Call].
	Packs(src Source, path string) (func(file string) bool, error)
}
