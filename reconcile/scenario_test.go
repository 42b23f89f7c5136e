package reconcile_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/uuid"

	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

// TestScenarios runs testdata/*.txt. Each scenario starts at "== title", with an
// empty repository and data directory. Its lines edit the one or check the other:
//
//	put KEY [auto] [automation] [vVERSION] [patches BASE [after KEY]] [needs KEY…] [ASSETS]
//	                  writes KEY.json
//	entity PACKAGE/NAME [from PARENT | replaces PARENT] [[~]COLUMN[:TYPE]…]
//	                  writes a Creatio entity, and its package if need be. ~ retypes an inherited column
//	file PATH TEXT    writes any file
//	drop NAME…        deletes NAME, NAME.json, or the folder NAME
//	policy TOML       writes reconcile.toml, with ; for a line break
//	apply             runs a pass, which must succeed
//	> LINE            runs a pass, whose summary must be these lines; "N times LINE" repeats one
//	losses NAME…      the losses of the last pass, each with ! unless it is declared
//	lose copies       empties loaded/
//	paste             puts the discard line of the last hint at the top of reconcile.toml, in place of any other
//	approve           approves the plan that is held
//	platform LINE     gives the engine a loader, and acts on its platform: see [shelf]
//	resend KEY…       asks for packages to be sent again; heal sets the engine's Heal
//	drifted KEY…      the packages that the status shows as drifted
//	says TEXT         a reason, message or hint of the last pass holds TEXT
//	show NAME JSON    requires an effective asset, or with NAME.property a part of one
//
// JSON may leave plain words unquoted. An indented line continues the one above.
func TestScenarios(t *testing.T) {
	t.Parallel()
	files, err := filepath.Glob("testdata/*.txt")
	if err != nil || len(files) == 0 {
		t.Fatal("no scenarios: ", err)
	}
	for _, file := range files {
		data, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for _, text := range strings.Split("\n"+regexp.MustCompile(`\n +`).ReplaceAllString(string(data), " "), "\n== ")[1:] {
			lines := strings.Split(text, "\n")
			t.Run(strings.TrimSuffix(filepath.Base(file), ".txt")+"/"+lines[0], func(t *testing.T) {
				t.Parallel()
				s := scenario{T: t, files: memory{}, store: openStore(t), engine: &reconcile.Engine{MaxRemove: reconcile.DefaultMaxRemove}}
				s.run(lines[1:])
			})
		}
	}
}

type scenario struct {
	*testing.T
	files  memory
	store  *state.Store
	engine *reconcile.Engine
	last   *reconcile.Result
}

func (s *scenario) run(lines []string) {
	var want []string
	for _, line := range append(lines, "") {
		verb, rest, _ := strings.Cut(line, " ")
		if verb == ">" {
			times := 1
			if _, err := fmt.Sscanf(rest, "%d times", &times); err == nil {
				_, rest, _ = strings.Cut(rest, " times ")
			}
			want = append(want, slices.Repeat([]string{rest}, times)...)
			continue
		}
		if want != nil {
			if diff := cmp.Diff(want, summarise(s.pass())); diff != "" {
				s.Fatalf("-want +got:\n%s%+v", diff, s.last.Diagnostics)
			}
			want = nil
		}
		s.do(verb, rest)
	}
}

func (s *scenario) do(verb, rest string) {
	name, text, _ := strings.Cut(rest, " ")
	switch verb {
	case "", "#":
	case "file":
		if s.files[name] = text; strings.HasPrefix(text, "{") {
			s.files[name] = quoteWords(text)
		}
	case "drop":
		for name := range strings.FieldsSeq(rest) {
			count := len(s.files)
			maps.DeleteFunc(s.files, func(file, _ string) bool {
				return file == name || file == name+".json" || strings.HasPrefix(file, name+"/")
			})
			if len(s.files) == count {
				s.Fatalf("there is no %s to drop", name)
			}
		}
	case "policy":
		s.files["reconcile.toml"] = strings.ReplaceAll(rest, ";", "\n")
	case "apply":
		if r := s.pass(); r.Outcome != reconcile.Applied && r.Outcome != reconcile.Unchanged {
			s.Fatalf("cannot apply: %+v", r.Diagnostics)
		}
	case "approve":
		if _, err := reconcile.ApprovePlan(s.store.Dir, s.last.Plan, "test"); err != nil {
			s.Fatal(err)
		}
	case "losses":
		var got []string
		for _, l := range s.last.Losses {
			got = append(got, l.Name+map[bool]string{false: "!"}[l.Declared])
		}
		if got := strings.Join(got, " "); got != rest {
			s.Errorf("the losses are %q, want %q", got, rest)
		}
	case "says":
		if said := fmt.Sprintf("%+v %+v", s.last.Steps, s.last.Diagnostics); !strings.Contains(said, rest) {
			s.Errorf("%q is not in %s", rest, said)
		}
	case "show":
		s.show(name, text)
	case "put":
		s.files[name+".json"] = packageJSON(name, text)
	case "entity":
		s.entity(name, strings.Fields(text))
	case "lose":
		s.loseCopies()
	case "paste":
		s.paste()
	case "platform":
		s.platform(rest)
	case "heal":
		s.engine.Heal = true
	case "resend":
		if _, err := reconcile.Resend(s.store.Dir, strings.Fields(rest), "test"); err != nil {
			s.Fatal(err)
		}
	case "drifted":
		s.drifted(rest)
	default:
		s.Fatalf("unknown verb %q", verb)
	}
}

func (s *scenario) entity(path string, words []string) {
	folder, name := filepath.Dir(path), filepath.Base(path)
	uid := func(of string) string { return uuid.NewSHA1(uuid.Nil, []byte(of)).String() }
	if key := filepath.Base(folder); s.files[folder+"/descriptor.json"] == "" {
		s.files[folder+"/descriptor.json"] = fmt.Sprintf(`{"Descriptor": {"UId": %q, "Name": %q, "Maintainer": "Us"}}`, uid(key), key)
	}
	own, parent := name, ""
	if len(words) >= 2 && (words[0] == "from" || words[0] == "replaces") {
		parent = fmt.Sprintf(`, "ExtendParent": %t, "Parent": {"UId": %q, "Name": %q}`, words[0] == "replaces", uid(words[1]), words[1])
		if words[0] == "replaces" {
			own = path
		}
		words = words[2:]
	}
	metadata := fmt.Sprintf("= MetaData.Schema.UId %q\n", uid(own))
	for _, word := range words {
		column, dataType, _ := strings.Cut(word, ":")
		if inherited, isRetyped := strings.CutPrefix(column, "~"); isRetyped {
			metadata += fmt.Sprintf("= MetaData.Schema.D2.[%q].S2 %q\n", uid(inherited), dataTypes[dataType])
		} else {
			metadata += fmt.Sprintf("+ MetaData.Schema.D2 {\"UId\": %q, \"A2\": %q, \"S2\": %q}\n", uid(column), column, dataTypes[dataType])
		}
	}
	folder += "/Schemas/" + name
	s.files[folder+"/metadata.json"] = metadata
	s.files[folder+"/descriptor.json"] = fmt.Sprintf(`{"Descriptor": {"UId": %q, "Name": %q, "ManagerName": "EntitySchemaManager"%s}}`, uid(own), name, parent)
}

// dataTypes are those of columns: texts by their length.
var dataTypes = map[string]string{"50": "325a73b8-0f47-44a0-8412-7606f78003ac", "": "ddb3a1ee-07e8-4d62-b7a9-d0e618b00fbd", "500": "5ca35f10-a101-4c67-a96a-383da6afacfc"}

func (s *scenario) drifted(want string) {
	status, err := reconcile.ReadStatus(s.store.Dir)
	if err != nil {
		s.Fatal(err)
	}
	var keys []string
	for _, p := range status.Packages {
		if p.Drifted {
			keys = append(keys, p.Package)
		}
	}
	if got := strings.Join(keys, " "); got != want || !slices.Equal(keys, s.last.Drifted) {
		s.Errorf("drifted are %q in the status and %q in the result, want %q", got, s.last.Drifted, want)
	}
}

func (s *scenario) loseCopies() {
	if err := os.RemoveAll(filepath.Join(string(s.store.Dir), "loaded")); err != nil {
		s.Fatal(err)
	}
}

func (s *scenario) paste() {
	line := discardLine(s.last)
	if line == "" {
		s.Fatalf("no hint has a discard line: %+v", s.last.Diagnostics)
	}
	s.files["reconcile.toml"] = line + "\n" + regexp.MustCompile(`(?m)^discard = .*`).ReplaceAllString(s.files["reconcile.toml"], "")
}

// discardLine returns the line that a hint gives to paste, or "".
func discardLine(r *reconcile.Result) string {
	for _, d := range r.Diagnostics {
		if i := strings.Index(d.Hint, "discard = ["); i >= 0 {
			return d.Hint[i:]
		}
	}
	return ""
}

// pass applies the files, after checking that a cold dry run foretells it.
func (s *scenario) pass() *reconcile.Result {
	cold := &reconcile.Engine{MaxRemove: s.engine.MaxRemove, Loader: s.engine.Loader, Heal: s.engine.Heal}
	planned := cold.Plan(s.Context(), s.files, s.store.Dir)
	s.last = s.engine.Apply(s.Context(), s.files, s.store)
	foretold := s.last.Diagnostics
	if calledLoader := cold.Loader != nil && s.last.Outcome != reconcile.Held && s.last.Outcome != reconcile.Invalid; calledLoader {
		foretold = planned.Diagnostics // The pass adds what the platform made of it.
	}
	if diff := cmp.Diff(planned.Steps, s.last.Steps) + cmp.Diff(planned.Diagnostics, foretold); diff != "" {
		s.Errorf("the dry run differs from the pass:\n%s", diff)
	}
	for _, d := range s.last.Diagnostics {
		if d.Hint == "" || strings.Contains(d.Message+d.Hint, "%!") {
			s.Errorf("unhelpful diagnostic %+v", d)
		}
	}
	return s.last
}

func (s *scenario) show(name, text string) {
	desired, err := s.engine.Resolve(s.Context(), s.files)
	if err != nil {
		s.Fatal(err)
	}
	path := strings.Split(name, ".")
	data, err := desired.Show(path[0])
	var got, want any
	if err != nil || json.Unmarshal(data, &got) != nil || json.Unmarshal([]byte(quoteWords(text)), &want) != nil {
		s.Fatalf("cannot compare %s with %s: %v", name, text, err)
	}
	for _, property := range path[1:] {
		got = got.(map[string]any)[property]
	}
	if diff := cmp.Diff(want, got); diff != "" {
		s.Errorf("%s: -want +got:\n%s", name, diff)
	}
}

// summarise gives each step with its assets, and each diagnostic with the file
// and the token that it points at.
func summarise(r *reconcile.Result) (lines []string) {
	for _, s := range r.Steps {
		line := fmt.Sprint(s.Action, " ", s.Package)
		for _, a := range s.Assets {
			line += fmt.Sprint(", ", a.Change, " ", a.Key)
		}
		lines = append(lines, line)
	}
	for _, w := range r.Waiting {
		lines = append(lines, fmt.Sprint("waiting ", w.Package, " for ", strings.Join(w.For, " ")))
	}
	for _, d := range r.Diagnostics {
		if d.Code == "UndeclaredLoss" && d.Severity == reconcile.SeverityWarning {
			continue // A scenario that is about losses asks for edition 2.
		}
		line := fmt.Sprint(d.Severity, " ", d.Code, " ", strings.TrimSuffix(d.File, ".json"))
		if d.Excerpt != nil {
			line += " " + strings.Trim(d.Excerpt.Token, `"`)
		}
		lines = append(lines, strings.TrimSpace(line))
	}
	if lines == nil {
		return []string{"nothing"}
	}
	return lines
}

var word = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|[\pL_#@$][\pL\w#@.-]*`)

func quoteWords(text string) string {
	return word.ReplaceAllStringFunc(text, func(w string) string {
		if w[0] == '"' || slices.Contains([]string{"true", "false", "null"}, w) {
			return w
		}
		return `"` + w + `"`
	})
}

// packageJSON expands the short form of a Dawiso package.
func packageJSON(key, spec string) string {
	spec, assets, hasAssets := strings.Cut(spec, "{")
	if !hasAssets {
		assets = "}"
	}
	header := map[string]any{"key": key}
	for words := strings.Fields(spec); len(words) > 0; words = words[1:] {
		switch w := words[0]; w {
		case "auto":
			header["autoInstall"] = true
		case "automation":
			header["type"] = w
		case "patches":
			header["type"], header["basePackageKey"], header["runAfter"], words = "patch", words[1], words[1], words[1:]
		case "after":
			header["runAfter"], words = words[1], words[1:]
		case "needs":
			header["dependsOn"], words = words[1:], words[:1]
		default:
			header["version"] = strings.TrimPrefix(w, "v")
		}
	}
	data, _ := json.Marshal(header)
	return fmt.Sprintf(`{"package": %s, "assets": %s}}`, data[:len(data)-1], quoteWords("{"+assets))
}
