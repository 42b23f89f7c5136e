// Package gitsource reads the files of a Git commit, a work tree or a plain
// folder, and tells when they may have changed. It needs no git binary.
//
// A [Source] says where the files are. Each call of [Source.Snapshot] resolves
// the ref anew, fetching first if the repository is remote, and returns a
// [Snapshot] that lists and opens the files below the package folder.
//
// A listing is complete or it is an error. Callers take a file that is not
// listed for one that was deleted, so a missing object, an unreadable folder or
// a broken .git is never passed over, and is never [io/fs.ErrNotExist].
// All that is parsed has limits on its size and nesting, which docs/git.md lists.
//
// # Local repositories
//
// These are read in place and never written to. Bare, shallow, detached and
// sparse checkouts work, as do linked work trees, submodule checkouts and
// alternates. A partial clone works as far as it has the objects. SHA-256 and
// reftable repositories are refused. GIT_DIR and its kin, replacement refs and
// filters have no effect: a file's content is its blob, or its bytes on disk. Only
// a work tree's line endings are converted, as git add would.
//
// # Remote repositories
//
// HTTP, HTTPS and SSH are spoken directly, so Git's credential helpers and
// ~/.ssh/config do not apply. The cache holds little more than the current
// commit, and is rebuilt whenever it proves damaged. No error shows a credential.
//
// # Signatures
//
// A commit, or the tag that names it, can be required to have an SSH or PGP
// signature. Keys are judged by this machine's clock; see [Source.SnapshotSince].
package gitsource
