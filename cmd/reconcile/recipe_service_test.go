//go:build unix

package main

import (
	"os/exec"
	"strings"
	"testing"
)

// A proposal is a change, with how its check must end.
type proposal struct {
	name, edit string
	code       int
	// verdict is in the log and the comment, and finding is the code that is uploaded.
	verdict, finding string
	// fromFork is set if the branch is pushed to a fork, whose main is behind.
	fromFork bool
}

var proposals = []proposal{
	{"good", `echo '{"key": "d"}' >d.json`, 0, ": 1 to install.", "", false},
	{"broken in prod", `echo '{"key": "d", "dependsOn": ["c"]}' >d.json`, 1, "[prod] Invalid", "MissingPackageDependency", false},
	{"held", `rm a.json`, 3, ": 1 to remove.", "UndeclaredLoss", false},
	{"declared", `rm a.json; { echo 'discard = ["a"]'; git show HEAD:reconcile.toml; } >reconcile.toml`, 0, ": 1 to remove.", "DataLoss", false},
	{"removes what the fork's main never had", `rm recent.json`, 3, ": 1 to remove.", "UndeclaredLoss", true},
}

// open adds a package to "origin", commits the change to the branch "topic", lets main move on,
// and makes the trial merge "trial". The repository "fork" has "topic", and a main from before
// that package. It checks a branch of one of the two out in "job", and publishes the program.
func (p proposal) open(t *testing.T, repository, branch string) *recipeShell {
	t.Helper()
	for _, tool := range []string{"curl", "sha256sum", "jq"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skip(tool, "is not installed")
		}
	}
	s := newRecipeShell(t)
	s.must("origin", `echo '{"key": "recent"}' >recent.json; git add .; git commit -qm recent
		git checkout -qb topic
		`+p.edit+`
		git add -A; git commit -qm change; git checkout -q main
		echo '{"key": "later", "autoInstall": true}' >later.json; git add .; git commit -qm later
		git checkout -qb trial; git merge -q --no-ff -m merge topic`)
	if repository == "fork" {
		s.must("origin", "git init -q --bare -b main ../fork; git push -q ../fork topic main~2:refs/heads/main")
	}
	s.must("", `git init -q job; cd job; git remote add origin "file://$HOME/`+repository+`"
		git fetch -q origin "$(git -C ../origin rev-parse `+branch+`)"; git checkout -q --detach FETCH_HEAD`)
	// The program on PATH fails, so that a recipe must use the one that it downloads.
	s.must("", `printf '#!/bin/sh\nexec "%s" "$@"\n' "$(command -v reconcile)" >published
		printf '#!/bin/sh\nexit 99\n' >reconcile; chmod +x reconcile`)
	return s
}

// export gives the job the variables that a recipe writes out, with the program's
// address and sum filled in. It has no others, as a job for a fork has not.
func (s *recipeShell) export(variables map[string]string) {
	for name, value := range variables {
		switch value {
		case "https://downloads.example.com/reconcile":
			value = "file://" + s.home + "/published"
		case "put-the-sum-here":
			value = s.must("", `sha256sum published | cut -d " " -f 1`)
		case "${{ github.event.number }}":
			value = "1"
		}
		s.env = append(s.env, name+"="+strings.Replace(value, "${{ github.base_ref || github.ref_name }}", "main", 1))
	}
}

func (p proposal) check(s *recipeShell, commands []string, comment, findings string) {
	s.Helper()
	out, code := s.try("job", strings.Join(commands, "\n"))
	if code != p.code || !strings.Contains(out, p.verdict) {
		s.Errorf("exit %d, want %d and %q:\n%s", code, p.code, p.verdict, out)
	}
	if got := s.must("", "cat "+comment); !strings.HasPrefix(got, "### ") || !strings.Contains(got, p.verdict) {
		s.Errorf("the comment lacks %q:\n%s", p.verdict, got)
	}
	if got := s.must("", findings); got != p.finding {
		s.Errorf("the findings are %q, want %q", got, p.finding)
	}
}

// fakeGH keeps the comments of pull request 1 in a file, and knows the calls of the recipe.
// With $READ_ONLY it has the rights of a fork.
const fakeGH = `#!/bin/sh -e
cd "$HOME"
[ -z "$READ_ONLY" ] || [ "$3" = --paginate ] || exit 1
case "$2 $3 $4" in
"repos/o/r/issues/1/comments --paginate --jq") exec jq "$5" comments ;;
"repos/o/r/issues/1/comments --method POST") edit='. + [{id: length, user: {login: "github-actions[bot]"}, body: $body}]' ;;
"repos/o/r/issues/comments/"*" --method PATCH") edit=".[${2##*/}].body = \$body" ;;
*) exit 1 ;;
esac
jq --rawfile body "${6#body=@}" "$edit" comments >edited
mv edited comments`

// othersComments are those of another workflow, and of a person who quotes ours.
const othersComments = `[{"id":0,"user":{"login":"github-actions[bot]"},"body":"coverage"},` +
	`{"id":1,"user":{"login":"someone"},"body":"<!-- reconcile plan -->"}]`

type githubStep struct {
	Run, If   string
	Env, With map[string]string
	MayFail   bool `yaml:"continue-on-error"`
}

// runOnGitHub sets up what a runner does for an event, and returns the job's commands.
func runOnGitHub(s *recipeShell, event string) (commands []string) {
	job := decodeRecipe[struct {
		Jobs map[string]struct {
			Env   map[string]string
			Steps []githubStep
		}
	}](s.T, "runs-on").Jobs["plan"]
	if depth := job.Steps[0].With["fetch-depth"]; depth != "0" {
		s.Fatalf("the checkout has the depth %s, and this test fetches everything", depth)
	}
	s.env = append(s.env, "GH="+fakeGH, "COMMENTS="+othersComments, "GITHUB_REPOSITORY=o/r",
		"RUNNER_TEMP="+s.home, "GITHUB_STEP_SUMMARY="+s.home+"/summary", "GITHUB_PATH="+s.home+"/path")
	s.export(job.Env)
	s.must("", `echo "$COMMENTS" >comments; printf %s "$GH" >gh; chmod +x gh; touch path; git -C job fetch -q origin`)
	for _, step := range job.Steps {
		s.export(step.Env)
		if step.MayFail && step.Run != "" {
			step.Run = "sh -e <<'STEP' || true\n" + step.Run + "\nSTEP"
		}
		if step.If == "" || step.If == "github.event_name == '"+event+"'" {
			commands = append(commands, `PATH=$(tr '\n' : <"$GITHUB_PATH")$PATH`, step.Run)
		}
	}
	return commands
}

const sarifRules = `jq -r '.runs[0].results[].ruleId' plan.sarif`

func TestRecipeForGitHub(t *testing.T) {
	t.Parallel()
	for _, p := range proposals {
		t.Run(p.name, func(t *testing.T) {
			t.Parallel()
			s := p.open(t, "origin", "trial") // also for a fork
			commands := runOnGitHub(s, "pull_request")
			if p.fromFork {
				s.env = append(s.env, "READ_ONLY=1")
				p.check(s, commands, "summary", sarifRules)
				return
			}
			if isFirstPush := p == proposals[0]; !isFirstPush { // The comment of an earlier push must be updated.
				s.must("", `jq '. + [{id: 2, user: {login: "github-actions[bot]"}, body: "\(env.MARK)\nold"}]' comments >edited; mv edited comments`)
			}
			p.check(s, commands, "summary", sarifRules)
			if got := s.must("", `jq -c '.[:-1]' comments`); got != othersComments {
				t.Errorf("the comments before ours are %s", got)
			}
			s.must("", `jq -j '.[-1].body' comments | tail -n +2 | cmp - plan.md`)
		})
	}
}

// onMain is how a run on the default branch must end.
var onMain = proposal{edit: "touch notes.txt", verdict: "No changes"}

func TestRecipeForGitHubOnMain(t *testing.T) {
	t.Parallel()
	s := onMain.open(t, "origin", "main")
	onMain.check(s, runOnGitHub(s, "push"), "summary", sarifRules)
	if got := s.must("", "cat comments"); got != othersComments {
		t.Errorf("a push has commented: %s", got)
	}
}

func TestRecipeForGitLab(t *testing.T) {
	t.Parallel()
	job := decodeRecipe[map[string]struct {
		Variables map[string]string
		Script    []string
		Artifacts struct{ Reports map[string]string }
	}](t, "merge_request_event")["plan"]
	// variables has shell commands that set what GitLab would.
	run := func(repository, branch string, p proposal, variables string) {
		t.Run(branch+"/"+p.name, func(t *testing.T) {
			t.Parallel()
			s := p.open(t, repository, branch)
			s.export(job.Variables)
			s.env = append(s.env, "TMPDIR="+s.home, "CI_DEFAULT_BRANCH=main")
			p.check(s, append([]string{variables}, job.Script...), "job/plan.md", `jq -r '.[].check_name' job/`+job.Artifacts.Reports["codequality"])
		})
	}
	const (
		mergeRequest = `CI_PIPELINE_SOURCE=merge_request_event CI_MERGE_REQUEST_TARGET_BRANCH_NAME=main
			CI_MERGE_REQUEST_DIFF_BASE_SHA=$(git -C ../origin merge-base main topic)`
		mergedResults = mergeRequest + " CI_MERGE_REQUEST_TARGET_BRANCH_SHA=$(git -C ../origin rev-parse main)"
	)
	for _, p := range proposals {
		repository := "origin"
		if p.fromFork {
			repository = "fork"
		}
		run(repository, "topic", p, mergeRequest)
	}
	run("origin", "trial", proposals[0], mergedResults)
	run("origin", "main", onMain, "CI_PIPELINE_SOURCE=push")
}
