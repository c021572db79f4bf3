package site

import (
	"bytes"
	"fmt"
	"net"
	"strconv"
	"strings"

	"tocsin/internal/yamlfile"
	"tocsin/rules"
)

// YAML returns the site in its one canonical form, secrets included. Parsing
// that form and writing it again gives the same bytes.
func (s *Site) YAML() []byte {
	spec := s.Plan.Spec()
	var doc, holidays, ami fields
	doc.text("site", s.Name)
	doc.text("timezone", s.Location.String())
	doc.text("language", s.Language)
	holidays.text("country", spec.Country)
	holidays.list("dates", texts(spec.Holidays))
	doc.nest("holidays", holidays)
	doc.add("priorities", flowList(spec.Priorities)) // even if empty, or the default would return
	if s.GiveUpAfter > 0 {
		doc.add("give_up_after", yamlfile.FormatDuration(s.GiveUpAfter))
	}
	ami.text("user", s.AMI.User)
	ami.text("secret", s.AMI.Secret)
	ami.list("from", texts(s.AMI.From))
	doc.nest("ami", ami)

	var out bytes.Buffer
	out.WriteString(strings.Join(doc, "\n") + "\n")
	writeSection(&out, "trunks", s.Trunks, trunkFields)
	writeSection(&out, "phones", s.Phones, phoneFields)
	writeSection(&out, "groups", spec.Groups, groupFields)
	writeSection(&out, "rules", spec.Rules, ruleFields)
	if spec.DefaultGroup != "" {
		fmt.Fprintf(&out, "\ndefault_group: %s\n", yamlfile.Quote(spec.DefaultGroup))
	}
	writeSection(&out, "numbers", s.Numbers, numberFields)
	writeSection(&out, "terminals", s.Terminals, terminalFields)
	return out.Bytes()
}

// writeSection gives each entry one line, so that a diff shows whole entries.
func writeSection[T any](out *bytes.Buffer, key string, entries []T, describe func(T) fields) {
	if len(entries) > 0 {
		fmt.Fprintf(out, "\n%s:\n", key)
	}
	for _, entry := range entries {
		fmt.Fprintf(out, "  - %s\n", describe(entry).flow())
	}
}

func trunkFields(t Trunk) (f fields) {
	f.text("name", t.Name)
	f.text("context", t.Context)
	if t.Context == "" {
		f.text("host", strings.TrimSuffix(net.JoinHostPort(t.Host, strconv.Itoa(t.Port)), ":0"))
		f.text("transport", t.Transport)
		f.text("user", t.User)
		f.text("secret", t.Secret)
		if t.Register {
			f.add("register", "true")
		}
		f.text("dtmf", t.DTMF)
	}
	f.text("caller_id", t.CallerID)
	return f
}

func phoneFields(p Phone) (f fields) {
	f.text("number", p.Number)
	f.text("name", p.Name)
	f.text("user", p.User)
	f.text("secret", p.Secret)
	f.text("dtmf", p.DTMF)
	return f
}

func groupFields(g rules.Group) (f fields) {
	f.text("name", g.Name)
	f.text("mode", string(g.Mode))
	f.list("phones", g.Phones)
	f.add("ring", yamlfile.FormatDuration(g.Ring))
	f.text("confirm", string(g.Confirm))
	f.add("repeat", strconv.Itoa(g.Repeat))
	if g.EscalateTo != "" {
		f.text("escalate_to", g.EscalateTo)
		f.add("escalate_after", strconv.Itoa(g.EscalateAfter))
	}
	return f
}

func ruleFields(r rules.Rule) (f fields) {
	f.list("days", r.Days.Names())
	if len(r.Hours) == 1 {
		f.text("hours", r.Hours[0].String())
	} else {
		f.list("hours", texts(r.Hours))
	}
	f.list("origins", texts(r.Origins))
	f.list("types", r.Types)
	f.text("group", r.Group)
	return f
}

func numberFields(n Number) (f fields) {
	f.text("dial", n.Dial)
	f.text("service", n.Service)
	f.text("protocol", n.Protocol)
	f.text("send", string(n.Send))
	f.text("call_back", string(n.CallBack))
	return f
}

func terminalFields(t Terminal) (f fields) {
	f.text("account", t.Account)
	f.text("origin", t.Origin)
	f.text("phone", t.Phone)
	if t.Heartbeat > 0 {
		f.add("heartbeat", yamlfile.FormatDuration(t.Heartbeat))
	}
	f.text("key", t.Key)
	return f
}

// fields is a mapping being written. All its methods but add leave out empty values.
type fields []string

func (f *fields) add(key, yaml string) { *f = append(*f, key+": "+yaml) }

func (f *fields) text(key, value string) {
	if value != "" {
		f.add(key, yamlfile.Quote(value))
	}
}

func (f *fields) list(key string, values []string) {
	if len(values) > 0 {
		f.add(key, flowList(values))
	}
}

func (f *fields) nest(key string, inner fields) {
	if len(inner) > 0 {
		f.add(key, inner.flow())
	}
}

func (f fields) flow() string { return "{" + strings.Join(f, ", ") + "}" }

func flowList(values []string) string {
	quoted := make([]string, len(values))
	for i, value := range values {
		quoted[i] = yamlfile.Quote(value)
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}

func texts[T fmt.Stringer](values []T) []string {
	out := make([]string, len(values))
	for i, value := range values {
		out[i] = value.String()
	}
	return out
}
