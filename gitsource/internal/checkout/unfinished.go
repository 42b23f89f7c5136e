package checkout

import (
	"bytes"
	"os"
	"path/filepath"
	"time"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
	"github.com/reconcile/reconcile/gitsource/internal/objects"
	"github.com/reconcile/reconcile/gitsource/internal/watch"
)

// The operations that move HEAD through commits that nobody means to keep.
const (
	rebase = "rebase"
	bisect = "bisect"
)

// What Git keeps in a checkout's Git directory during those.
const (
	rebaseMergeDir = "rebase-merge"
	rebaseApplyDir = "rebase-apply"
	bisectLog      = "BISECT_LOG"
	// rebasedPatches is written by git rebase --apply, before it makes rebaseApplyDir.
	rebasedPatches = "rebased-patches"
)

// unmarkedFor is how long a rebase may take from moving HEAD to leaving its first mark.
const unmarkedFor = 2 * time.Second

// Unfinished returns "rebase" or "bisect" if git status would say that one is
// under way in the checkout, and otherwise "".
func (l *Location) Unfinished() string {
	has := func(name string) bool { return disk.Exists(filepath.Join(l.GitDir, name)) }
	mailbox := has(rebaseApplyDir + "/applying") // git am shares the folder.
	switch {
	case l.Root == "":
		return ""
	case has(rebaseMergeDir), has(rebaseApplyDir) && !mailbox:
		return rebase
	case has(bisectLog):
		return bisect
	}
	return ""
}

// UnfinishedAtHead is Unfinished for a reader of HEAD, who may have been woken
// by the first move of a rebase. git rebase --apply makes that move before it
// leaves any mark but in the reflog, so this waits a moment for one.
func (l *Location) UnfinishedAtHead() string {
	for {
		began, starting := l.rebaseStart()
		if starting && disk.Exists(filepath.Join(l.GitDir, rebasedPatches)) {
			return rebase
		}
		operation := l.Unfinished()
		if operation != "" || !starting || time.Since(began).Abs() > unmarkedFor {
			return operation
		}
		time.Sleep(10 * time.Millisecond)
	}
}

// rebaseStart reports whether HEAD's last move began a rebase, and when that was.
func (l *Location) rebaseStart() (time.Time, bool) {
	const tailSize = 1024
	log, err := os.Open(filepath.Join(l.GitDir, "logs", objects.Head))
	if err != nil {
		return time.Time{}, false // A reflog is optional.
	}
	defer log.Close()
	info, err := log.Stat()
	if err != nil {
		return time.Time{}, false
	}
	tail := make([]byte, tailSize)
	n, _ := log.ReadAt(tail, max(0, info.Size()-tailSize)) // A short log ends early.
	message := tail[bytes.LastIndexByte(tail[:n], '\t')+1 : n]
	action, _, _ := bytes.Cut(message, []byte(": checkout "))
	return info.ModTime(), bytes.HasSuffix(action, []byte(" (start)"))
}

// WatchUnfinished adds to p what ends a rebase or bisect.
func (l *Location) WatchUnfinished(p watch.Plan) {
	for _, name := range []string{rebaseMergeDir, rebaseApplyDir, rebasedPatches, bisectLog} {
		p.AddPath(l.GitDir, filepath.Join(l.GitDir, name))
	}
}
