package contactid

// Events that are treated apart from their class.
const (
	pendant    = "101"
	cancel     = "406"
	listenIn   = "606"
	inactivity = "641"
)

type event struct {
	kind string // the alarm type
	name string
}

// lookUp finds an event by its code, or else its decade, or else its class, so
// that a maker's own code among the alarms still rings.
func lookUp(code string) event {
	for n := len(code); n > 0; n-- {
		if e, ok := events[code[:n]]; ok {
			return e
		}
	}
	return event{"unknown", "event " + code}
}

var events = map[string]event{
	"1":     {"alarm", "alarm"},
	"10":    {"medical", "medical alarm"},
	pendant: {"medical", "pendant alarm"},
	"102":   {"inactivity", "failure to report in"},
	"11":    {"fire", "fire alarm"},
	"111":   {"smoke", "smoke alarm"},
	"112":   {"fire", "combustion alarm"},
	"113":   {"fire", "sprinkler flow alarm"},
	"114":   {"fire", "heat alarm"},
	"115":   {"fire", "manual fire alarm"},
	"116":   {"smoke", "duct smoke alarm"},
	"117":   {"fire", "flame alarm"},
	"12":    {"panic", "panic alarm"},
	"121":   {"panic", "duress alarm"},
	"122":   {"panic", "silent panic alarm"},
	"13":    {"intrusion", "burglary alarm"},
	"137":   {"tamper", "tamper alarm"},
	"14":    {"alarm", "general alarm"},
	"144":   {"tamper", "sensor tamper alarm"},
	"145":   {"tamper", "module tamper alarm"},
	"15":    {"alarm", "24-hour alarm"},
	"151":   {"gas", "gas alarm"},
	"152":   {"temperature", "refrigeration alarm"},
	"153":   {"temperature", "loss of heat"},
	"154":   {"water", "water leak"},
	"158":   {"temperature", "high temperature"},
	"159":   {"temperature", "low temperature"},
	"162":   {"gas", "carbon monoxide alarm"},

	"2": {"trouble", "fire system supervision"},

	"3":   {"trouble", "trouble"},
	"30":  {"trouble", "system trouble"},
	"301": {"mains", "mains power"},
	"302": {"battery", "system battery"},
	"305": {"status", "system reset"},
	"306": {"status", "programming change"},
	"309": {"battery", "battery test"},
	"311": {"battery", "missing battery"},
	"32":  {"trouble", "sounder or relay trouble"},
	"33":  {"trouble", "peripheral trouble"},
	"338": {"battery", "module battery"},
	"34":  {"trouble", "module trouble"},
	"341": {"tamper", "module tamper"},
	"342": {"mains", "module mains power"},
	"344": {"radio", "radio jamming"},
	"35":  {"trouble", "communication trouble"},
	"37":  {"trouble", "loop trouble"},
	"38":  {"trouble", "sensor trouble"},
	"381": {"radio", "radio link"},
	"383": {"tamper", "sensor tamper"},
	"384": {"battery", "transmitter battery"},
	"39":  {"trouble", "sensor trouble"},

	"4":    {"status", "opening or closing"},
	cancel: {"cancel", "cancellation"},
	"41":   {"status", "remote access"},
	"42":   {"status", "access control"},
	"43":   {"status", "access control"},

	"5":  {"status", "disabled part"},
	"57": {"status", "zone bypass"},

	"6":        {"status", "miscellaneous report"},
	"60":       {"test", "test"},
	"601":      {"test", "manual test"},
	"602":      {"test", "periodic test"},
	listenIn:   {"status", "listen-in follows"},
	"608":      {"trouble", "periodic test with trouble present"},
	"61":       {"test", "point test"},
	"62":       {"status", "log or clock report"},
	"63":       {"status", "schedule change"},
	inactivity: {"inactivity", "inactivity alarm"},
}
