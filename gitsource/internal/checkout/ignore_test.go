package checkout

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/gitsource/internal/gittest"
)

func pick(random *rand.Rand, pieces []string, most int, separator string) string {
	picked := make([]string, 1+random.IntN(most))
	for i := range picked {
		picked[i] = pieces[random.IntN(len(pieces))]
	}
	return strings.Join(picked, separator)
}

func TestRulesAgreeWithGitCheckIgnore(t *testing.T) {
	t.Parallel()
	pieces := append(strings.Fields(`a a a b b A é * * * ** ** ? ? / / / / ! # . - ] [ \ \\ \a \* \/ {a,b}
		[ab] [!a] [^a] [a-c] [c-a] []a] [a-] [-a] [A-Z] [a\]] [é] [/] [+-0] [[:alpha:]] [[:upper:]] [[:punct:]] [![:digit:]] [[:space:]] [[:no:]] [[:a]`), " ", `\ `)
	names := append(strings.Fields(`a a a b b A B ab ba aa é 1 - ] [ \ * # ! .a {a,b}`), "a ", " ")
	r := gittest.Init(t)
	// Later versions of Git no longer let a ** that follows plain text cross folders.
	r.Write(gittest.Files{".gitignore": "a**/b"})
	_, err := r.Try("", "git", "check-ignore", "ab")
	unsettled := func(line string) bool { return err != nil && regexp.MustCompile(`[^/]\*\*`).MatchString(line) }

	for seed := range gittest.Rounds(4) {
		random := rand.New(rand.NewPCG(seed, 0))
		rules := IgnoreRules{FoldCase: seed%4 == 0}
		written := gittest.Files{}
		var paths []string
		// Each folder is a trial of its own, which saves on running Git.
		for trial := range 100 {
			dir := fmt.Sprint(trial, "/")
			for range 1 + random.IntN(4) {
				if line := pick(random, []string{"", "", "!"}, 1, "") + pick(random, pieces, 5, ""); !unsettled(line) {
					written[dir+ignoreFile] += line + pick(random, []string{"\n", "\r\n"}, 1, "")
				}
			}
			written[dir+ignoreFile] += "#"
			rules = rules.With(dir, written[dir+ignoreFile])
			for range 60 {
				paths = append(paths, dir+pick(random, names, 3, "/"))
			}
		}
		r.Write(written)
		r.Write(gittest.Files{ignoreFile: ""})
		out := r.Run(strings.Join(paths, "\x00"), "git", "-c", fmt.Sprint("core.ignoreCase=", rules.FoldCase), "check-ignore", "-z", "--stdin")
		ignored := strings.Split(out, "\x00")
		for _, name := range paths {
			if want := slices.Contains(ignored, name); rules.IgnoresFile(name) != want {
				dir, _, _ := strings.Cut(name, "/")
				t.Fatalf("seed %d: with the rules %q, Git ignores %q: %t", seed, written[dir+"/"+ignoreFile], name, want)
			}
		}
	}
}

func TestWithLeavesItsReceiverAlone(t *testing.T) {
	parent := IgnoreRules{}.With("", "a\nb\nc\n")
	left, right := parent.With("", "left"), parent.With("", "right")
	if !left.Ignores("left", false) || left.Ignores("right", false) || right.Ignores("left", false) || parent.Ignores("left", false) {
		t.Error("rules leak between siblings")
	}
}

func FuzzRules(f *testing.F) {
	for _, seed := range []string{"*.log\n!keep.log", "/a/**/b/", `\#x\ `, "[!a-", "{a,b}[[:digit:]]"} {
		f.Add(seed, "a/keep.log")
	}
	f.Fuzz(func(t *testing.T, file, name string) {
		if len(file)+len(name) > 60 {
			t.Skip("long runs of wildcards are slow, as in Git")
		}
		rules := IgnoreRules{}.With("in/", file)
		if rules.Ignores("out/"+name, true) {
			t.Error("a file's rules reach outside its folder")
		}
		if rules.Ignores("in/"+name, false) && !rules.With("in/", file).Ignores("in/"+name, false) {
			t.Error("repeating the rules changes the verdict")
		}
	})
}

// Without a bound on backtracking, neither would end.
func TestManyDoubleStars(t *testing.T) {
	t.Parallel()
	name := strings.Repeat("a/", 200) + "c/b"
	for pattern, want := range map[string]bool{strings.Repeat("**/a/", 100) + "b": false, strings.Repeat("**/", 1000) + "b": true} {
		if got := (IgnoreRules{}).With("", pattern).Ignores(name, false); got != want {
			t.Errorf("%.20s… ignores it: %t", pattern, got)
		}
	}
}
