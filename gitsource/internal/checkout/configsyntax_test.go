package checkout

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/gitsource/internal/gittest"
)

func TestParseAgreesWithGitConfig(t *testing.T) {
	t.Parallel()
	headers := []string{"[core]", "[Color.Diff]", `[remote "A \"b\" \c"]`, `[a.b "C"]`, "[core] x", "# [c]", "; c"}
	values := []string{"a", "B", " ", `"`, `"a # b "`, `""`, "#", ";", "=", `\\`, `\n`, `\"`, "\\\n", `\x`, "é", "[a]"}
	dir, random := gittest.Folder(t), rand.New(rand.NewPCG(1, 2))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	for range gittest.Rounds(50) {
		text := pick("", "\ufeff") + "[first]\n"
		for range 6 {
			text += pick("", pick(headers...)+"\n") + pick("key", "\tKey-2 ")
			text += pick("", "=", "= "+pick(values...)+pick(values...)+pick(values...)) + pick("\n", "\r\n")
		}
		dir.Write(gittest.Files{"config": text})
		// Git prints what comes before an error, too.
		listed, _ := dir.Try("", "git", "config", "--file", "config", "--list", "-z")
		var want []setting
		for entry := range strings.FieldsFuncSeq(listed, func(r rune) bool { return r == 0 }) {
			key, value, hasValue := strings.Cut(entry, "\n")
			if !hasValue {
				value = "true"
			}
			want = append(want, setting{key, value})
		}
		if got := slices.Collect(parseConfig(text)); !slices.Equal(got, want) {
			t.Fatalf("%q:\n got %q\nwant %q", text, got, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("[a \"b\"]\nc = \"d\" \\\n e # f\ng")
	f.Fuzz(func(t *testing.T, text string) {
		if n := len(slices.Collect(parseConfig(text))); n > strings.Count(text, "\n")+1 {
			t.Errorf("%d settings", n)
		}
	})
}
