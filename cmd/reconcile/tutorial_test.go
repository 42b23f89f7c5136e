//go:build unix

package main

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

// TestTutorial runs the tutorial's commands in one shell. Each must exit as its
// comment says, and a block of text must be part of the output of the block before it.
func TestTutorial(t *testing.T) {
	t.Parallel()
	const divider = "=== the next block ===\n"
	statedExit := regexp.MustCompile(`(?m)^(.*\S) +# exit (\d+)$`)
	var script strings.Builder
	var shown []string // for each block of commands
	for _, block := range regexp.MustCompile("(?s)```(sh|text)\n(.*?)```").FindAllStringSubmatch(readProjectFile(t, "docs/tutorial.md"), -1) {
		if block[1] == "text" {
			shown[len(shown)-1] = strings.TrimSuffix(block[2], "\n")
			continue
		}
		shown = append(shown, "")
		script.WriteString(statedExit.ReplaceAllString(block[2], `code=0; $1 || code=$$?; [ $$code = $2 ]`))
		fmt.Fprintf(&script, "printf '%s'\n", divider)
	}
	cmd := exec.CommandContext(t.Context(), "sh", "-ec", script.String())
	cmd.Dir, cmd.Env = t.TempDir(), append(os.Environ(), gitEnv...)
	out, err := cmd.CombinedOutput()
	outputs := strings.Split(string(out), divider)
	if err != nil {
		t.Fatalf("block %d: %v\n%s", len(outputs), err, outputs[len(outputs)-1])
	}
	for i, want := range shown {
		if !strings.Contains(outputs[i], want) {
			t.Errorf("the tutorial shows:\n%s\nbut block %d prints:\n%s", want, i+1, outputs[i])
		}
	}
}
