package profile

import (
	"tocsin/internal/protocol/checksum"
	"tocsin/internal/protocol/hexkeys"
	"tocsin/internal/yamlfile"
)

// A layout is where a frame has its fields. One that it lacks is empty.
type layout struct {
	account, event, element, check checksum.Span
	constants                      []checksum.Span
	blank                          hexkeys.Digits // the constants, and zeros elsewhere
}

// readLayout reports false if the fields are too faulty to judge the tables by.
func readLayout(list yamlfile.Node) (l layout, ok bool) {
	named := map[string]*checksum.Span{"account": &l.account, "event": &l.event, "element": &l.element, "checksum": &l.check}
	ok = true
	for _, item := range list.Items(hexkeys.MaxFrame) {
		m := item.Map("name", "digits", "value")
		name := yamlfile.Choice(m.Get("name").Required("write account, event, element, checksum, constant or ignored"),
			"ignored", "constant", "account", "event", "element", "checksum")
		digits := readField(m, name)
		span := checksum.Span{Start: len(l.blank), End: len(l.blank) + len(digits)}
		l.blank = append(l.blank, digits...)
		ok = ok && len(digits) > 0
		switch field := named[name]; {
		case name == "constant":
			l.constants = append(l.constants, span)
		case field != nil && field.Len() > 0:
			item.Errorf("there is already a field named %s", name)
		case field != nil:
			*field = span
		}
	}
	if !ok || !list.Given() {
		return l, false
	}
	for _, name := range []string{"account", "event", "checksum"} {
		if named[name].Len() == 0 {
			list.Errorf("a frame needs a field named %s", name)
			ok = false
		}
	}
	if len(l.blank) > hexkeys.MaxFrame {
		list.Errorf("they add up to %d digits, over the limit of %d", len(l.blank), hexkeys.MaxFrame)
	}
	return l, ok
}

// readField returns what a field holds in a blank frame, or nothing if it is faulty.
func readField(m yamlfile.Map, name string) hexkeys.Digits {
	if name == "constant" {
		m.Refuse("is not needed in a constant, which is as long as its value", "digits")
		return readDigits(m.Get("value").Required("write the keys that every frame has here"))
	}
	m.Refuse("belongs only to a field named constant", "value")
	most := hexkeys.MaxFrame
	if name == "checksum" {
		most = checksum.MaxDigits
	}
	return make(hexkeys.Digits, m.Get("digits").Required("write how many keys the field takes").Int(0, 1, most))
}
