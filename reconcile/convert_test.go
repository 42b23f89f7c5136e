package reconcile

import (
	"encoding/json"
	"fmt"
	"reflect"
	"testing"

	"github.com/reconcile/reconcile/reconcile/internal/api"
)

// fill gives every field of v a value of its own.
func fill(v reflect.Value, next *int) {
	*next++
	switch v.Kind() {
	case reflect.String:
		v.SetString(fmt.Sprint("text", *next))
	case reflect.Int, reflect.Uint64:
		v.Set(reflect.ValueOf(*next).Convert(v.Type()))
	case reflect.Bool:
		v.SetBool(true)
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem(), next)
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		fill(v.Index(0), next)
	case reflect.Struct:
		for _, field := range v.Fields() {
			if field.CanSet() {
				fill(field, next)
			}
		}
	default:
	}
}

func checkConversion[From, To any](t *testing.T, convert func(*From) To) {
	t.Helper()
	from := new(From)
	fill(reflect.ValueOf(from).Elem(), new(int))
	want, _ := json.Marshal(from)
	if got, err := json.Marshal(convert(from)); err != nil || string(got) != string(want) {
		t.Errorf("%T is\n%s\nand converted\n%s (%v)", from, want, got, err)
	}
}

func TestPublicTypesMirrorThoseOfTheStages(t *testing.T) {
	checkConversion(t, statusOf)
	checkConversion(t, callOf)
	checkConversion(t, func(e *api.Event) *Event { return entryOf(api.Entry{Event: e}).Event })
	checkConversion(t, func(a *api.Act) *Act { return entryOf(api.Entry{Act: a}).Act })
	checkConversion(t, func(x *api.Explanation) *Explanation {
		converted, _ := explanationOf(x, nil)
		return converted
	})
}
