package report

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/reconcile/reconcile/reconcile"
)

// columnTypes names Creatio's common data value types, which its files give by UId.
var columnTypes = map[string]string{
	"90b65bf8-0ffc-4141-8779-2420877af907": "Boolean",
	"603d4960-a1a2-45e9-b232-206a54421b01": "Date",
	"d21e9ef4-c064-4012-b286-fa1a8171da44": "DateTime",
	"57ee4c31-5ec4-45fa-b95d-3a2868aa89a8": "Float",
	"07ba84ce-0bf7-44b4-9f2c-7b15032eb98c": "Float1",
	"5cc8060d-6d10-4773-89fc-8c12d6f659a6": "Float2",
	"3f62414e-6c25-4182-bcef-a73c9e396f31": "Float3",
	"ff22e049-4d16-46ee-a529-92d8808932dc": "Float4",
	"23018567-a13c-4320-8687-fd6f9e3699bd": "Guid",
	"6b6b74e2-820d-490e-a017-2b73d4ccf2b0": "Integer",
	"5ca35f10-a101-4c67-a96a-383da6afacfc": "LongText",
	"b295071f-7ea9-4e62-8d1a-919bf3732ff2": "Lookup",
	"c0f04627-4620-4bc0-84e5-9419dc8516b1": "MaxSizeText",
	"ddb3a1ee-07e8-4d62-b7a9-d0e618b00fbd": "MediumText",
	"969093e2-2b4e-463b-883a-3d3b8c61f0cd": "Money",
	"3509b9dd-2c90-4540-b82e-8f6ae85d8248": "SecureText",
	"325a73b8-0f47-44a0-8412-7606f78003ac": "ShortText",
	"8b3f29bb-ea14-4ce5-a5c5-293a929b6ba2": "Text",
	"04cc757b-8f06-482c-8a1a-0c0e171d2410": "Time",
}

// columnPath matches a column as a whole, or its type.
var columnPath = regexp.MustCompile(`^columns\[.*\](\.type)?$`)

// withTypeNames puts names in the place of the UIds in a change of a column's type.
func withTypeNames(c reconcile.PropertyChange) reconcile.PropertyChange {
	name := func(value string) string { return cmp.Or(columnTypes[strings.Trim(value, `"`)], value) }
	if columnPath.MatchString(c.Path) {
		c.From, c.To = name(c.From), name(c.To)
	}
	return c
}
