package manifest_test

import (
	"strings"
	"testing"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

func TestOnlyAPackageCanHaveTooManyValues(t *testing.T) {
	zeros := "[" + strings.Repeat("0,", jsonc.MaxValues) + "0]"
	r := &rig{T: t, files: map[string]string{
		"a.json":      `{"key": "a"}`,
		"b.json":      `{"\u004bey": "b", "colors": ` + zeros + "}",
		"pixels.json": `{"name": "key", "legend": [{"key": "red"}], /* "key": */ "pixels": ` + zeros + "}",
	}}
	r.want(faults(r.discover("")), "[error LimitExceeded b.json:1]")
}

func TestEndlessFaultsAreCutShort(t *testing.T) {
	r := &rig{T: t, files: map[string]string{
		"a.json": `{"key": "a", "dependsOn": [` + strings.Repeat("0,", 5000) + "]}",
		"b.json": `{"key": "b", ` + strings.Repeat(`"colors": [],`, 5000) + "}",
	}}
	all := strings.Join(faults(r.discover("")), "\n")
	counts := []int{strings.Count(all, "InvalidPackage"), strings.Count(all, "LimitExceeded a.json"), strings.Count(all, "RepeatedProperty")}
	r.want(counts, "[1000 1 1000]")
}
