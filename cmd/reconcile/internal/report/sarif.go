package report

import (
	"cmp"
	"io"
	"net/url"
	"slices"
	"strings"
	"unicode"

	"github.com/reconcile/reconcile/reconcile"
)

const (
	homepage = "https://github.com/reconcile/reconcile"
	// mostResults is the most that GitHub code scanning accepts in one run.
	mostResults = 25_000
)

// These are the parts of SARIF 2.1.0 that we write.
type (
	sarifLog struct {
		Schema  string     `json:"$schema"`
		Version string     `json:"version"`
		Runs    []sarifRun `json:"runs"`
	}
	sarifRun struct {
		Tool struct {
			Driver sarifDriver `json:"driver"`
		} `json:"tool"`
		Invocations []sarifInvocation `json:"invocations"`
		ColumnKind  string            `json:"columnKind"`
		Results     []sarifResult     `json:"results"`
	}
	sarifDriver struct {
		Name           string      `json:"name"`
		Version        string      `json:"version,omitempty"`
		InformationURI string      `json:"informationUri"`
		Rules          []sarifRule `json:"rules"`
	}
	sarifRule struct {
		ID               string    `json:"id"`
		ShortDescription sarifText `json:"shortDescription"`
		FullDescription  sarifText `json:"fullDescription"`
		Help             sarifText `json:"help"`
		HelpURI          string    `json:"helpUri"`
	}
	sarifInvocation struct {
		ExecutionSuccessful bool                `json:"executionSuccessful"`
		Notifications       []sarifNotification `json:"toolExecutionNotifications"`
	}
	sarifNotification struct {
		Level   string    `json:"level"`
		Message sarifText `json:"message"`
	}
	sarifResult struct {
		RuleID       string             `json:"ruleId"`
		RuleIndex    int                `json:"ruleIndex"`
		Level        reconcile.Severity `json:"level"`
		Message      sarifText          `json:"message"`
		Locations    []sarifLocation    `json:"locations"`
		Fingerprints map[string]string  `json:"partialFingerprints,omitempty"`
	}
	sarifLocation struct {
		Physical struct {
			Artifact sarifArtifact `json:"artifactLocation"`
			Region   sarifRegion   `json:"region"`
		} `json:"physicalLocation"`
	}
	sarifArtifact struct {
		URI  string `json:"uri"`
		Base string `json:"uriBaseId"`
	}
	sarifRegion struct {
		StartLine   int `json:"startLine"`
		StartColumn int `json:"startColumn,omitempty"`
		EndColumn   int `json:"endColumn,omitempty"`
	}
	sarifText struct {
		Text string `json:"text"`
	}
)

// SARIF writes the losses and the diagnostics of a report as a SARIF 2.1.0 log.
// version is that of this program.
func SARIF(w io.Writer, r *Report, version string) error {
	all := r.findings()
	findings := withinLimit(all)
	notes := []sarifNotification{{"note", sarifText{r.headline()}}}
	if len(findings) < len(all) {
		notes = append(notes, sarifNotification{"warning", sarifText{"Left out to fit: " + count(len(all)-len(findings), "diagnostic") + "."}})
	}
	run := sarifRun{
		Invocations: []sarifInvocation{{r.Outcome != reconcile.Failed, notes}},
		ColumnKind:  "unicodeCodePoints",
		Results:     []sarifResult{},
	}
	// In a message, brackets make a link and braces a placeholder.
	literal := strings.NewReplacer(`\`, `\\`, "[", `\[`, "]", `\]`, "{", "{{", "}", "}}")
	rules := []sarifRule{}
	for _, f := range findings {
		d := f.Diagnostic
		i := slices.IndexFunc(rules, func(rule sarifRule) bool { return rule.ID == d.Code })
		if i < 0 {
			i, rules = len(rules), append(rules, ruleOf(d.Code))
		}
		run.Results = append(run.Results, sarifResult{d.Code, i, d.Severity, sarifText{literal.Replace(explanation(d))},
			[]sarifLocation{locationOf(d)}, fingerprintsOf(f)})
	}
	run.Tool.Driver = sarifDriver{"reconcile", version, homepage, rules}
	return JSON(w, sarifLog{"https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json", "2.1.0", []sarifRun{run}})
}

// withinLimit keeps as many findings as code scanning accepts, errors before any other.
func withinLimit(all []finding) (kept []finding) {
	for _, i := range choose(len(all), mostResults, func(i int) bool { return all[i].isError() }) {
		kept = append(kept, all[i])
	}
	return kept
}

func ruleOf(code string) sarifRule {
	page := homepage + "/blob/main/docs/diagnostics.md"
	if code == dataLoss {
		page = homepage + "/blob/main/docs/ci.md"
	}
	title := sentence(code)
	return sarifRule{code, sarifText{title}, sarifText{title + ", found by reconcile in the package files."},
		sarifText{"The message ends with the way out. For more, look up " + code + " in " + page}, page}
}

// sentence turns "InvalidJSON" into "Invalid JSON", and "AssetNotFound" into "Asset not found".
func sentence(code string) string {
	var words []string
	upper := func(i int) bool { return i >= len(code) || unicode.IsUpper(rune(code[i])) }
	for start, i := 0, 1; i <= len(code); i++ {
		if i < len(code) && (!upper(i) || upper(i-1) && upper(i+1)) {
			continue
		}
		word := code[start:i]
		if start > 0 && (len(word) == 1 || !upper(start+1)) {
			word = strings.ToLower(word)
		}
		words, start = append(words, word), i
	}
	return strings.Join(words, " ")
}

// locationOf puts a diagnostic with no file at the repository's root, because
// code scanning refuses a whole log for one result without a place.
func locationOf(d reconcile.Diagnostic) (l sarifLocation) {
	segments := strings.Split(cmp.Or(d.File, "."), "/")
	for i, s := range segments {
		// A colon could read as the end of a scheme.
		segments[i] = strings.ReplaceAll(url.PathEscape(s), ":", "%3A")
	}
	l.Physical.Artifact = sarifArtifact{strings.Join(segments, "/"), "%SRCROOT%"}
	l.Physical.Region = sarifRegion{StartLine: max(d.Line, 1)}
	if d.Line > 0 && d.Column > 0 {
		l.Physical.Region = sarifRegion{d.Line, d.Column, d.Column + tokenLength(d)}
	}
	return l
}

// fingerprintsOf tells apart the findings with no file, and the losses that one line
// declares. For the others, the uploader hashes the line.
func fingerprintsOf(f finding) map[string]string {
	if f.File != "" && f.Code != dataLoss {
		return nil
	}
	return map[string]string{"primaryLocationLineHash": f.fingerprint[:16] + ":1"}
}
