package control

import (
	"reflect"
	"testing"

	"github.com/monpd/monpd/internal/api"
)

// A field that is added to api.Command, and not to checkFields, would be ignored in silence.
func TestEveryFieldIsRefusedByAVerbThatLacksIt(t *testing.T) {
	for field := range reflect.TypeFor[api.Command]().Fields() {
		if field.Tag.Get("json") == "-" {
			continue
		}
		cmd := api.Command{Verb: api.VerbRelease}
		switch value := reflect.ValueOf(&cmd).Elem().FieldByIndex(field.Index); value.Kind() {
		case reflect.Bool:
			value.SetBool(true)
		case reflect.Pointer:
			value.Set(reflect.New(field.Type.Elem()))
		case reflect.Slice:
			value.Set(reflect.MakeSlice(field.Type, 1, 1))
		case reflect.String:
			cmd.Verb = api.VerbVolume // which takes no target
			value.SetString("fire")
		default:
			value.SetUint(1)
		}
		if checkFields(cmd) == nil {
			t.Errorf("%s takes %s", cmd.Verb, field.Name)
		}
	}
}
