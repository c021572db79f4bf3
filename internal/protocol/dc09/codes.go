package dc09

import (
	"cmp"
	"strings"

	"tocsin/internal/protocol"
	"tocsin/internal/protocol/contactid"
)

// A code is the meaning of two SIA letters.
type code struct {
	kind   string // the alarm type
	name   string
	rings  bool
	byUser bool // the address is a user's number, not a zone's
}

func (c code) message(letters, address string, modifiers map[string]string) protocol.Message {
	m := protocol.Message{Code: letters, Type: c.kind, Technical: !c.rings, Cancels: c.kind == "cancel"}
	if c.byUser {
		m.Element = contactid.Element("user", cmp.Or(address, modifiers["id"]), modifiers["ri"])
	} else {
		m.Element = contactid.Element("zone", address, modifiers["ri"])
	}
	if c.kind == "restore" {
		m.Text = c.name
	}
	return m
}

// lookUp finds a code in the table, or else takes its first letter for a kind of
// sensor and its second for what happened to it.
func lookUp(letters string) code {
	if c, ok := codes[letters]; ok {
		return c
	}
	sensor, known := sensors[letters[0]]
	if what, ok := happenings[letters[1]]; ok && known {
		return code{kind: cmp.Or(what.kind, sensor.kind), name: sensor.name + " " + what.name, rings: what.rings}
	}
	if strings.HasSuffix(letters, "A") {
		return code{kind: "alarm", name: "unknown alarm", rings: true}
	}
	return code{kind: "unknown", name: "unknown code"}
}

var sensors = map[byte]code{
	'B': {kind: "intrusion", name: "burglary"},
	'F': {kind: "fire", name: "fire"},
	'G': {kind: "gas", name: "gas"},
	'H': {kind: "panic", name: "hold-up"},
	'K': {kind: "fire", name: "heat"},
	'M': {kind: "medical", name: "medical"},
	'P': {kind: "panic", name: "panic"},
	'Q': {kind: "medical", name: "emergency"},
	'S': {kind: "fire", name: "sprinkler"},
	'T': {kind: "tamper", name: "tamper"},
	'U': {kind: "alarm", name: "zone"},
	'W': {kind: "water", name: "water"},
	'Z': {kind: "temperature", name: "freeze"},
}

var happenings = map[byte]code{
	'A': {name: "alarm", rings: true},
	'B': {kind: "status", name: "bypass"},
	'H': {kind: "restore", name: "alarm restored"},
	'J': {kind: "restore", name: "trouble restored"},
	'R': {kind: "restore", name: "alarm restored"},
	'S': {kind: "trouble", name: "supervision"},
	'T': {kind: "trouble", name: "trouble"},
	'U': {kind: "status", name: "bypass ended"},
	'X': {kind: "test", name: "test"},
}

var codes = map[string]code{
	"BM": {kind: "intrusion", name: "burglary alarm from two sensors", rings: true},
	"BV": {kind: "intrusion", name: "verified burglary alarm", rings: true},
	"EA": {kind: "intrusion", name: "exit alarm", rings: true},
	"FM": {kind: "fire", name: "fire alarm from two sensors", rings: true},
	"NA": {kind: "inactivity", name: "inactivity alarm", rings: true},

	"BC": {kind: "cancel", name: "burglary alarm cancelled", byUser: true},
	"FC": {kind: "cancel", name: "fire alarm cancelled", byUser: true},
	"OC": {kind: "cancel", name: "alarm cancelled", byUser: true},

	"AT": {kind: "mains", name: "mains power lost"},
	"AR": {kind: "restore", name: "mains power restored"},
	"YT": {kind: "battery", name: "system battery low"},
	"YM": {kind: "battery", name: "system battery missing"},
	"YR": {kind: "restore", name: "system battery restored"},
	"XT": {kind: "battery", name: "transmitter battery low"},
	"XR": {kind: "restore", name: "transmitter battery restored"},
	"XQ": {kind: "radio", name: "radio interference"},
	"XH": {kind: "restore", name: "radio reception restored"},
	"XS": {kind: "tamper", name: "radio receiver tamper"},
	"ES": {kind: "tamper", name: "module tamper"},
	"JA": {kind: "tamper", name: "too many wrong codes"},
	"ET": {kind: "trouble", name: "module trouble"},
	"ER": {kind: "restore", name: "module restored"},
	"IA": {kind: "trouble", name: "equipment failure"},
	"IR": {kind: "restore", name: "equipment restored"},
	"LT": {kind: "trouble", name: "phone line trouble"},
	"LR": {kind: "restore", name: "phone line restored"},
	"NT": {kind: "trouble", name: "network failure"},
	"NR": {kind: "restore", name: "network restored"},
	"YA": {kind: "trouble", name: "sounder fault"},
	"YH": {kind: "restore", name: "sounder restored"},
	"YC": {kind: "trouble", name: "communication failure"},
	"YS": {kind: "trouble", name: "communication trouble"},
	"YK": {kind: "restore", name: "communication restored"},
	"YP": {kind: "trouble", name: "power supply trouble"},
	"YQ": {kind: "restore", name: "power supply restored"},
	"YX": {kind: "trouble", name: "service required"},
	"RA": {kind: "trouble", name: "remote programming call failed"},

	"RP": {kind: "test", name: "periodic test"},
	"RX": {kind: "test", name: "manual test"},
	"TS": {kind: "test", name: "test started"},
	"TE": {kind: "test", name: "test ended"},
	"TX": {kind: "test", name: "test report"},
	"FI": {kind: "test", name: "fire test started"},
	"FK": {kind: "test", name: "fire test ended"},

	"OP": {kind: "status", name: "opening", byUser: true},
	"OG": {kind: "status", name: "area opening", byUser: true},
	"OR": {kind: "status", name: "opening after an alarm", byUser: true},
	"OA": {kind: "status", name: "automatic opening"},
	"CL": {kind: "status", name: "closing", byUser: true},
	"CG": {kind: "status", name: "area closing", byUser: true},
	"CF": {kind: "status", name: "forced closing", byUser: true},
	"CA": {kind: "status", name: "automatic closing"},
	"NL": {kind: "status", name: "perimeter armed", byUser: true},
	"DA": {kind: "status", name: "card assigned", byUser: true},
	"JT": {kind: "status", name: "clock changed", byUser: true},
	"LB": {kind: "status", name: "programming started"},
	"LX": {kind: "status", name: "programming ended"},
	"LF": {kind: "status", name: "listen-in follows"},
	"RR": {kind: "status", name: "power-up"},
}
