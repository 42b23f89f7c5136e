package creatio

// Data types of columns, by the UId that a column's S2 gives.
const (
	text50    = "325a73b8-0f47-44a0-8412-7606f78003ac"
	text250   = "ddb3a1ee-07e8-4d62-b7a9-d0e618b00fbd"
	text500   = "5ca35f10-a101-4c67-a96a-383da6afacfc"
	unlimited = "c0f04627-4620-4bc0-84e5-9419dc8516b1"
	richText  = "79bccffa-8c8b-4863-b376-a69d2244182b"
	phone     = "26cba63c-daf1-4f36-b2ea-73c0d675d90c"
	webLink   = "26cba64c-daf1-4f36-b2ea-73c0d695d90c"
	email     = "66cba64c-daf1-4f36-b8ea-73c0d695d90c"
	date      = "603d4960-a1a2-45e9-b232-206a54421b01"
	dateTime  = "d21e9ef4-c064-4012-b286-fa1a8171da44"
)

// narrower has, for a type, the types of which it can hold every value. We found no
// stated length for a phone number, a web link or an email address. Each is taken to
// hold 250 characters, and only a text with no limit to hold all of theirs.
var narrower = map[string][]string{
	text250:   {text50},
	text500:   {text50, text250},
	phone:     {text50, text250},
	webLink:   {text50, text250},
	email:     {text50, text250},
	unlimited: {text50, text250, text500, phone, webLink, email, richText},
	richText:  {text50, text250, text500, phone, webLink, email, unlimited},
	dateTime:  {date},
}
