package shell_test

import (
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/reconcile/shell"
)

func ExampleCommand() {
	dir := shell.Flag("--dir", "/srv/my data")
	fmt.Println(shell.Command("reconcile resend", "", "cust_reports"))
	fmt.Println(shell.Command("reconcile resend", dir, "x$(touch ran)"))
	fmt.Println(shell.Command("reconcile resend", dir, "--all"))
	fmt.Println(shell.Command("reconcile resend", "", "a\tb"))
	// Output:
	// reconcile resend cust_reports
	// reconcile resend 'x$(touch ran)' --dir '/srv/my data'
	// reconcile resend --dir '/srv/my data' -- --all
	// reconcile resend "$(printf 'a\011b')"
}

func awkwardWords() []string {
	words := []string{
		"", "leave request", " padded ", "x$(touch ran)", "x`touch ran`", "x; touch ran", "'; touch ran; '", ">ran",
		"$HOME", "~", "*", "{a,b}", "a=b", "it's", `C:\data\new`, "--all", "--", "-\t", "100%s\t", "\t1",
		"Übersicht", "zero\u200bwidth", "no\u00a0break", "filler\u3164", "\x1b[2J", "bad\xff", "two\nlines", "end\n\n",
	}
	for c := rune(1); c < 0x80; c++ {
		words = append(words, string(c), "a"+string(c)+"b")
	}
	return words
}

func TestShellsReadBackTheVeryWords(t *testing.T) {
	t.Parallel()
	script := `show() { printf '%s\0' "$@"; }`
	var want []string
	for _, word := range awkwardWords() {
		script += "\n" + shell.Command("show", shell.Flag("--dir", word), word)
		if strings.HasPrefix(word, "-") {
			want = append(want, "--dir", word, "--", word)
		} else {
			want = append(want, word, "--dir", word)
		}
	}
	for _, name := range []string{"sh", "bash", "zsh"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if _, err := exec.LookPath(name); err != nil {
				t.Skip(err)
			}
			cmd := exec.Command(name, "-c", script)
			cmd.Dir = t.TempDir()
			output, err := cmd.Output()
			if got := strings.Split(strings.TrimSuffix(string(output), "\x00"), "\x00"); err != nil || !slices.Equal(got, want) {
				t.Errorf("error %v\n got %q\nwant %q", err, got, want)
			}
			if made, _ := os.ReadDir(cmd.Dir); len(made) > 0 {
				t.Errorf("a word ran as a command, and made %v", made)
			}
		})
	}
}

// Messages escape whatever cannot be seen, which would change the word.
func TestACommandCanBePrintedAsItIs(t *testing.T) {
	t.Parallel()
	for _, word := range []string{"x`y`", "zero\u200bwidth", "no\u00a0break", "filler\u3164", "\x1b[2J", "bad\xff", "two\nlines"} {
		command := shell.Command("show", "", word)
		if strings.ContainsFunc(command, func(r rune) bool { return r < ' ' || r > '~' || r == '`' }) {
			t.Errorf("%q gives %q", word, command)
		}
	}
}
