package dialplan

import "fmt"

// An alarm that arrives over AMI is left in Asterisk's own database, so that it
// outlives a Tocsin that is down. Its fields are the keys of the family
// InboxData/ID; once they are all there, the key ID appears in InboxIndex and
// the UserEvent InboxEvent is sent. Whoever takes it deletes both.
const (
	InboxIndex = "tocsin/inbox"
	InboxData  = "tocsin/request"
	InboxEvent = "TocsinInbox"
)

// The fields of a request in the inbox. Each value is wrapped in one pair of
// square brackets, which keeps its outer spaces.
const (
	FieldAction = "action" // "raise" or "cancel"
	FieldSite   = "site"
	FieldID     = "id"
	FieldOrigin = "origin"
	FieldType   = "type"
)

// TextFields returns the fields that, joined in order, are a request's text.
func TextFields() []string { return []string{"text0", "text1", "text2", "text3"} }

// ProbeContext answers extension "s" and says nothing, for testing playback.
const ProbeContext = "tocsin-probe"

const (
	alarmContext = "recibe_alarma_cc"
	fieldBytes   = 250 // DBGet returns at most 255 in Asterisk 16
)

func extensions(setup Setup) *conf {
	c := newConf()
	c.section(alarmContext).
		extension("s", "Set(TOCSIN_ACTION=raise)", "Goto(tocsin-inbox,s,1)").
		extension("cancel", "Set(TOCSIN_ACTION=cancel)", "Goto(tocsin-inbox,s,1)")
	c.section("tocsin-inbox").
		comment("Stores the request, then answers: at once if Tocsin takes it, else after 2 s.").
		extension("s", inboxSteps()...)
	c.section(ProbeContext).extension("s", "Answer()", "Wait(10)", "Hangup()")
	for _, site := range setup.Sites {
		c.section(inboundContext(site.ID)).
			comment("Calls from the site's trunks and phones. Nothing can be dialled through them.").
			extension("_[0-9a-zA-Z+*#]!", "Hangup(1)").
			extension("h", "NoOp()")
	}
	return c
}

// inboxSteps puts a sender's values only to the right of Set's "=", where
// Asterisk substitutes them once and never parses them.
func inboxSteps() []string {
	steps := []string{"Set(TOCSIN_KEY=${STRFTIME(,UTC,%s%6q)}${RAND(1000,9999)})"}
	keep := func(field, variable string, offset int) {
		steps = append(steps, fmt.Sprintf("Set(DB(%s/${TOCSIN_KEY}/%s)=[${%s:%d:%d}])", InboxData, field, variable, offset, fieldBytes))
	}
	keep(FieldAction, "TOCSIN_ACTION", 0)
	keep(FieldSite, "SITIO", 0)
	keep(FieldID, "ID_ALARMA", 0)
	keep(FieldOrigin, "HABITACION", 0)
	keep(FieldType, "TIPO", 0)
	for i, field := range TextFields() {
		keep(field, "TEXTO", i*fieldBytes)
	}
	return append(steps,
		"Set(DB("+InboxIndex+"/${TOCSIN_KEY})=1)",
		"UserEvent("+InboxEvent+")",
		"Set(TOCSIN_WAITS=0)",
		"(wait)Wait(0.02)",
		"Set(TOCSIN_WAITS=$[${TOCSIN_WAITS} + 1])",
		"GotoIf($[${DB_EXISTS("+InboxIndex+"/${TOCSIN_KEY})} & ${TOCSIN_WAITS} < 100]?wait)",
		"Answer()",
		"Hangup()",
	)
}

func inboundContext(siteID string) string { return "tocsin-in-" + siteID }
