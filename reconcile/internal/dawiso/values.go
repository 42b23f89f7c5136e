package dawiso

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// Values says which values of the right type a property takes.
type Values struct {
	// About describes them for the manual, and Examples lists them for editors.
	About    string
	Examples []string
	// Check returns nil for a good value. It is nil if all are good.
	Check func(v jsonc.Value) *Fault
}

// A Fault is what is wrong with a value.
type Fault struct {
	Code diag.Code
	// Severity is as in [diag.Diagnostic].
	Severity diag.Severity
	// Problem ends a sentence that starts with the property's name.
	Problem, Fix, Suggestion string
	// OfChoice is set for a fault that only whoever chose the value can mend, and
	// not whoever repeats it.
	OfChoice bool
}

func is(v jsonc.Value, rest string) string { return fmt.Sprintf("is %.60s, %s", v, rest) }

// OneOf takes only the words of a list.
func OneOf(list string) Values {
	words := strings.Fields(list)
	return Values{About: "one of", Examples: words, Check: func(v jsonc.Value) *Fault {
		if slices.Contains(words, v.Text()) {
			return nil
		}
		return &Fault{Code: diag.UnknownValue, Problem: is(v, "which the vendor does not list"),
			Fix: "use one of " + strings.Join(words, ", "), Suggestion: diag.Nearest(v.Text(), words)}
	}}
}

// SomeOf takes any word but a slip for one of a list that we have only in part.
func SomeOf(list string) Values {
	words := diag.NewVocabulary(strings.Fields(list))
	return Values{About: "anything but a near miss of", Examples: words.Names(), Check: func(v jsonc.Value) *Fault {
		meant := words.Misspelt(v.Text())
		if meant == "" {
			return nil
		}
		return &Fault{Code: diag.UnknownValue, Problem: is(v, "which looks misspelt"),
			Fix: "turn UnknownValue off under [rules], if your platform knows it", Suggestion: meant}
	}}
}

func colour(names string) Values {
	hex, named := regexp.MustCompile(`^#([[:xdigit:]]{3,4}|[[:xdigit:]]{6}|[[:xdigit:]]{8})$`), OneOf(names)
	return Values{About: "a hex colour, or one of", Examples: named.Examples, Check: func(v jsonc.Value) *Fault {
		fault := named.Check(v)
		if fault == nil || hex.MatchString(v.Text()) {
			return nil
		}
		fault.Fix += ", or a hex colour such as #1a2b3c"
		return fault
	}}
}

func between(least, most float64) Values {
	about := fmt.Sprint(least, " to ", most)
	return Values{About: about, Check: func(v jsonc.Value) *Fault {
		n, _ := strconv.ParseFloat(v.String(), 64) // too large a number reads as infinite
		if least <= n && n <= most {
			return nil
		}
		return &Fault{Code: diag.UnknownValue, Problem: is(v, "which is out of range"), Fix: "use a number from " + about}
	}}
}

var integer = Values{About: "a whole number", Check: func(v jsonc.Value) *Fault {
	_, fraction, _ := strings.Cut(v.String(), ".")
	if strings.Trim(fraction, "0") == "" {
		return nil
	}
	return &Fault{Code: diag.WrongType, Problem: is(v, "which has a fraction"), Fix: "make it a whole number"}
}}

var base64Text = Values{About: "Base64", Check: func(v jsonc.Value) *Fault {
	isForeign := func(r rune) bool {
		isAlphanumeric := r < utf8.RuneSelf && (unicode.IsLetter(r) || unicode.IsDigit(r))
		return !isAlphanumeric && !strings.ContainsRune("+/\r\n", r)
	}
	if !strings.ContainsFunc(strings.TrimRight(v.Text(), "=\r\n"), isForeign) {
		return nil
	}
	return &Fault{Code: diag.UnknownValue, Problem: "is not Base64", Fix: "encode the file in Base64, with no data: prefix"}
}}

// danglingSelector finds a selector that yields an object or a user, at the end of an expression.
var danglingSelector = regexp.MustCompile(`\.\s*((?:parent|relation|targetObject|userRelation)\([^()]*\))\s*\}`)

var expressions = Values{About: "text with expressions, each of which ends in a value", Check: func(v jsonc.Value) *Fault {
	match := danglingSelector.FindStringSubmatch(v.Text())
	if match == nil {
		return nil
	}
	return &Fault{Code: diag.DoubtfulValue, Problem: "has an expression that ends in " + match[1] + ", which yields no text",
		Fix: "follow it with a value selector, such as .name() or .link()"}
}}

// renameFirst ends the advice on a key.
const renameFirst = ", before it is first installed: later, that deletes it and adds another"

// innerKey is the key of an entry within an asset.
var innerKey = Values{About: "no invisible characters, nor spaces at the ends", Check: checkVisible}

// isPlain reports whether text is all visible ASCII, as nearly every key is.
func isPlain(text string) bool {
	for i := range len(text) {
		if text[i] <= ' ' || text[i] > '~' {
			return false
		}
	}
	return true
}

// Hidden names what a reader of a key would overlook in it, or returns "".
func Hidden(key string) string {
	switch {
	case isPlain(key):
	case strings.TrimSpace(key) != key:
		return "a space at an end"
	case strings.ContainsFunc(key, func(r rune) bool { return unicode.IsControl(r) || diag.IsInvisible(r) }):
		return "an invisible character"
	}
	return ""
}

func checkVisible(v jsonc.Value) *Fault {
	hidden := Hidden(v.Text())
	if hidden == "" {
		return nil
	}
	return &Fault{Code: diag.InvalidKey, Problem: is(v, "which has "+hidden), Fix: "type the key afresh" + renameFirst}
}

// AssetKey is the key of an asset or a package.
var AssetKey = Values{About: "a lower-case letter first; " + innerKey.About, Check: func(v jsonc.Value) *Fault {
	if fault := checkVisible(v); fault != nil {
		return fault
	}
	const fix = "start it with a lower-case letter" + renameFirst
	switch first, _ := utf8.DecodeRuneInString(v.Text()); {
	case unicode.IsUpper(first):
		return &Fault{Code: diag.InvalidKey, Problem: is(v, "which starts in upper case"), Fix: fix, OfChoice: true}
	case !unicode.IsLetter(first): // the vendor's rule is about letter case, and may not mean these
		return &Fault{Code: diag.InvalidKey, Severity: diag.Warning, Problem: is(v, "which does not start with a letter"), Fix: fix, OfChoice: true}
	}
	return nil
}}
