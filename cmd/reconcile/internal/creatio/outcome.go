package creatio

import (
	"fmt"
	"regexp"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/site"
	"github.com/reconcile/reconcile/reconcile/shell"
)

// An outcome is all that the site has told of one install.
type outcome struct {
	id      identity
	verdict error
	// news is what the log has gained, unless there is a logErr.
	news   excerpt
	logErr error
}

// mentions reports whether the site has said such a thing of this install. After a
// success, lines that may be an earlier install's do not count.
func (o outcome) mentions(pattern *regexp.Regexp) bool {
	isRefusal := site.IsRefusal(o.verdict)
	inRefusal := isRefusal && pattern.MatchString(o.verdict.Error())
	logCounts := isRefusal || site.IsUnknown(o.verdict) || o.news.isAllNew
	return inRefusal || logCounts && o.news.shows(pattern)
}

// metCompilerError also holds for a refusal whose cause is hidden, since that may be one.
func (o outcome) metCompilerError() bool {
	causeIsHidden := site.IsRefusal(o.verdict) && o.logErr != nil
	return causeIsHidden || o.mentions(compilerLine)
}

// explain returns nil only for an install that is known to be complete.
func (o outcome) explain() error {
	switch {
	case site.IsUnknown(o.verdict):
		return mayStillRun{fmt.Errorf("the outcome is unknown: %w; the next pass waits until the site has finished, and installs it again%s%s",
			o.verdict, o.activationAdvice(), o.quoteLog())}
	case o.mentions(skipLine):
		return fmt.Errorf("the site skipped what was modified locally, so it has only a part of the package; "+
			"to keep an edit, run %s and commit; to overwrite it, mark the element as unchanged in the site's Configuration section%s%s",
			shell.Command("reconcile pull", "", o.id.key()), o.quoteRefusal(), o.quoteLog())
	case o.verdict != nil:
		return fmt.Errorf("%w%s%s", o.verdict, o.activationAdvice(), o.quoteLog())
	}
	return nil
}

func (o outcome) activationAdvice() string {
	if !o.id.hasSmartActivation || o.mentions(compilerLine) {
		return ""
	}
	return fmt.Sprintf("; the package has smart activation (InstallBehavior in its descriptor), with which this kind of install is known to fail: "+
		"set InstallBehavior to 0, or install the package from a file in the site's Application Hub and run %s", shell.Command("reconcile adopt", "", o.id.key()))
}

func (o outcome) quoteRefusal() string {
	if o.verdict == nil {
		return ""
	}
	return "; " + o.verdict.Error()
}

// quoteLog does not wrap logErr: a time-out on the log leaves no doubt about the install.
func (o outcome) quoteLog() string {
	if o.logErr != nil {
		return "\nits log cannot be read: " + o.logErr.Error()
	}
	return o.news.quote()
}
