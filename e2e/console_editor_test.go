package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"tocsin/internal/sim"
)

const shifts = `
groups:
  - {name: Day, phones: [160], repeat: 5}
  - {name: Night, phones: [170]}
  - {name: Nurse, phones: [180], escalate_to: Night}
rules:
  - {origins: [100-199], group: Day}
  - {origins: [150], group: Night}
  - {types: [medical], group: Nurse}
default_group: Day
`

// saves submits a dialog, and waits until it has been accepted.
func (b *browser) saves(button string) *browser {
	b.w.Helper()
	return b.click(button).until(`!document.querySelector("dialog")`)
}

// expectField waits for a field to hold a value.
func (b *browser) expectField(label, value string) *browser {
	b.w.Helper()
	onControl[bool](b, label, `(field) => { if (field.value !== `+asJSON(value)+`) throw new Error("it holds " + field.value); return true }`)
	return b
}

func TestConsoleEditedRuleRingsAnotherPhone(t *testing.T) {
	t.Parallel()
	w := runningWorld(t, setting{}, shifts)
	w.raise("A1", "101", "fall", "Help")
	w.rings("160").takes("Help")

	b := w.browser("supervisor").open("/rules")
	b.click("Edit: rule 1").fill("Group to ring", "Night").saves("Save")
	w.raise("A2", "101", "fall", "Help")
	w.rings("170").takes("Help")
	w.expectRung("160", "170")

	b.click("Test: group Nurse").sees("This really rings the phones of Nurse (180)").click("Ring now")
	call := w.rings("180")
	b.sees("180 was rung")
	call.rejects(486)
	b.sees("180: Busy", "Nobody confirmed the test.", "tocsin doctor").review("test-call")
	w.expectRung("160", "170", "180")
}

func TestConsoleSaysWhenAnEditHasNotTakenEffect(t *testing.T) {
	t.Parallel()
	w := runningWorld(t, setting{}, shifts)
	colleague := w.client("colleague", "admin")
	w.client("nurse", "viewer")
	b := w.browser("admin").open("/users").click("Edit nurse").fill("Role", "Operator").saves("Save").sees("Operator")

	colleague.do("PUT /users/nurse", `{"role": "supervisor", "all_sites": true}`).is(200)
	b.click("Edit nurse").fill("Role", "Viewer").click("Save").sees("somebody else has changed this user")
	b.open("/users").sees("Supervisor")

	// A file in the folder's place keeps Asterisk's configuration from being written.
	etc := filepath.Join(w.cfg.DataDir, "asterisk", "etc")
	w.must(os.Rename(etc, etc+".away"))
	w.must(os.WriteFile(etc, nil, 0o600))
	b.open("/rules").click("Edit: rule 1").fill("Group to ring", "Night").saves("Save").sees("Asterisk has not loaded it yet")
	w.must(os.Remove(etc))
	w.must(os.Rename(etc+".away", etc))
	b.click("Edit: rule 1").fill("Group to ring", "Nurse").saves("Save").sees("Saved, and in force.")
}

func TestConsoleBuildsANightShiftAndExplainsIt(t *testing.T) {
	t.Parallel()
	w := runningWorld(t, setting{}, oneGroup("phones: [160]"))
	b := w.browser("supervisor").open("/rules")

	b.click("Add a group").fill("Name", "carers").click("Save").sees("“carers” is already in use.")
	b.fill("Name", "<b>Night</b>").fill("Phones", "170 171").click("Save").sees("could be one phone or several. Take out the spaces")
	b.fill("Phones", "170@nowhere").click("Save").sees(`there is no trunk named "nowhere"`)
	b.fill("Phones", "0170,\n171").saves("Save").sees("<b>Night</b>", "0170, 171", "Not used")

	b.click("Add a rule").fill("Group to ring", "<b>Night</b>").click("Friday").click("Fall").fill("Rooms", `101-150, "Hall, east"`)
	b.click("Add hours").fill("From", "20:30").click("Save").sees("Give both a start and an end")
	b.fill("Until", "08:00").saves("Save")
	w.expectIn(w.tocsin("export"), `{days: [fri], hours: "20:30-08:00", origins: ["101-150", "Hall, east"], types: [fall], group: "<b>Night</b>"}`)

	b.fill("Room", "7").fill("Alarm type", "fall").fill("Day and time", "2027-01-16T03:00")
	b.sees("Carers would be rung, on 160.", "Rule 1 does not fit: it is for other rooms (101-150, Hall, east).")
	b.fill("Room", "120").sees("<b>Night</b> would be rung, on 0170, 171. Rule 1 decides.", "The week of 11 January 2027")
	w.expectLines(evaluate[[]string](b, `[...document.querySelectorAll(".week td")].filter((cell) => cell.textContent.includes("Night"))
		.map((cell) => cell.parentElement.cells[0].textContent + " for " + cell.rowSpan)`), "00:00 for 8", "20:00 for 1", "21:00 for 3")
}

func TestConsoleReordersByKeyboardAndGuardsGroupsInUse(t *testing.T) {
	t.Parallel()
	w := runningWorld(t, setting{}, shifts)
	b := w.browser("supervisor").open("/rules").sees("Rules above take all its alarms.")

	b.focus("Edit: rule 3").press(kb.Tab + kb.Tab + kb.Tab).hasFocusOn("Move up: rule 3")
	b.press(kb.Enter).sees("Moved rule 3 to place 2 of 3.").hasFocusOn("Move up: rule 2")
	b.press(" ").sees("Moved rule 2 to place 1 of 3.").hasFocusOn("Move up: rule 1")
	b.focus("Move to the bottom: rule 2").press(kb.Enter).hasFocusOn("Move to the bottom: rule 3").seesNo("Never used")
	w.expectIn(w.tocsin("export"), "[medical], group: Nurse}\n  - {origins: [\"150\"], group: Night}\n  - {origins: [\"100-199\"], group: Day}")

	b.focus("Delete: group Night").press(kb.Enter).sees("You cannot delete group Night, as it is used by: rule 2, group Nurse.")
	b.focus("Edit: group Night").press(kb.Enter).fill("Name", "Nit").press(kb.Enter).hasFocusOn("Edit: group Nit")
	w.expectIn(w.tocsin("export"), "group: Nit}", "escalate_to: Nit")

	b.click("Delete: rule 1").saves("Delete").click("Delete: group Nurse").saves("Delete")
	b.click("Edit: the default rule").fill("Group to ring", "No call").saves("Save").sees("These ring nobody")
	if site := w.tocsin("export"); strings.Contains(site, "Nurse") || !strings.Contains(site, "default_group: no call") {
		t.Errorf("the site is now:\n%s", site)
	}
}

func TestConsoleEditorsConflictThenRollBack(t *testing.T) {
	t.Parallel()
	w := runningWorld(t, setting{}, shifts)
	original := w.tocsin("export")
	anna, berta := w.browser("supervisor").open("/rules"), w.browser("supervisor").open("/rules")

	// Anna's rule is moved and changed under her.
	anna.click("Edit: rule 2").fill("Rooms", "150-159")
	berta.click("Edit: rule 2").fill("Group to ring", "Nurse").saves("Save").click("Move up: rule 2").sees("to place 1 of 3")
	anna.click("Save").sees("Not saved", "What "+berta.user+" changed", "Group to ring: Night → Nurse")
	anna.expectField("Rooms", "150-159").expectField("Group to ring", "Nurse").review("conflict").saves("Save")
	w.expectIn(w.tocsin("export"), "{origins: [\"150-159\"], group: Nurse}\n  - {origins: [\"100-199\"], group: Day}")

	berta.click("Move down: rule 1").sees("Not saved", "What "+anna.user+" changed", "Rooms: 150 → 150-159")

	// What Anna edits is deleted under her, and its neighbour is not edited instead.
	anna.click("Edit: rule 2").fill("Rooms", "300")
	berta.click("Delete: rule 2").saves("Delete")
	anna.click("Save").sees("has been deleted or replaced").saves("Save")
	w.expectIn(w.tocsin("export"), "{types: [medical], group: Nurse}\n  - {origins: [\"300\"], group: Day}")

	anna.open("/changes").sees(berta.user, "Deleted a rule for Day.\nRooms: 100-199", "Added a rule for Day.\nRooms: 300")
	anna.click("Go back to this version: Version 1").saves("Go back to this version").sees("Version 7")
	if restored := w.tocsin("export"); restored != original {
		t.Errorf("rolled back to:\n%s\nnot to:\n%s", restored, original)
	}
}

func TestConsoleWizardLeadsFromNothingToATestCall(t *testing.T) {
	t.Parallel()
	w := newWorld(t, setting{})
	w.start()
	b := w.browser("admin").sees("Which site is this?").review("setup-site")
	b.fill("Name of the site", "Els Tarongers").fill("Time zone", "Europe/Madrid").click("Continue")
	b.sees("How are the carers' phones reached?").review("setup-lines").fill("Address", w.pbx.Addr()).click("Continue").sees("Who should be rung?")

	b.open("/").sees("Who should be rung?").review("setup-group").fill("Phones", "160, 161").click("Continue").click("Ring now")
	w.rings("160").rejects(486)
	call := w.rings("161")
	b.sees("160: Busy", "Pick up, listen, and press 1.")
	call.answers().confirms()
	b.sees("It works: 161 confirmed the test.").review("setup-test")
	b.open(evaluate[string](b, "location.pathname + location.search")).sees("161 picked up", "It works")
}

func TestConsoleWizardGivesPhonesTheirLogins(t *testing.T) {
	t.Parallel()
	w := newWorld(t, setting{})
	w.apply("site: home\ntimezone: Europe/Madrid\n")
	w.start()
	b := w.browser("admin").click("They connect directly to Tocsin").fill("Phones", "200").click("Continue")
	b.sees("home-200").click("Show password: phone 200").sees("Hide password")

	phone, secret := listen(t, sim.Options{}), evaluate[string](b, `document.querySelector(".secret").textContent`)
	w.must(phone.Register(w.ctx(), w.cfg.Listen.SIP, "home-200", secret))
	b.sees("Connected").expectField("Phones", "200").click("Continue").click("Ring now")
	w.ringsAt(phone, "").answers()
	b.sees("200 picked up")
}

const equipment = `
holidays: {country: ES, dates: [06-24, 2027-03-29]}
phones: [{number: 200, name: Office, secret: the-office-secret}]
numbers: [{dial: "700", service: terminal, protocol: neat}]
`

func TestConsoleEditsHolidaysLinesAndOneOfManyTerminals(t *testing.T) {
	t.Parallel()
	const key = "00112233445566778899aabbccddeeff"
	terminals := []string{"terminals:", "  - {account: AA1, origin: Annexe, key: " + key + "}"}
	for n := range 499 {
		terminals = append(terminals, fmt.Sprintf("  - {account: %d, origin: Flat %d}", 10_000+n, n))
	}
	w := runningWorld(t, setting{}, oneGroup("phones: [200, 160]")+equipment+strings.Join(terminals, "\n"))

	b := w.browser("supervisor").open("/terminals").sees("Showing 50 of 500", "stand-ins")
	b.fill("Find by account, room or phone", "annexe").sees("Showing 1 of 1")
	b.click("Edit: terminal AA1").fill("Must report every", "1440").saves("Save").sees("24 hours")
	w.expectIn(strings.ToLower(w.tocsin("export")), "heartbeat: 24h, key: ", key)
	b.open("/changes").sees("Changed terminal AA1.\nMust report every: none → 24 hours", "And 497 more")

	w.apply(home + oneGroup("phones: [200, 160]") + equipment)
	b.open("/holidays").click("Add a holiday").fill("Date", "2027-06-24").click("Save").sees("already on the list")
	b.fill("Date", "2027-09-11").saves("Save").click("Delete: 29 March 2027").saves("Delete")
	b.click("Edit: Other settings").fill("Stop ringing after", "30").saves("Save")
	w.expectIn(w.tocsin("export"), `dates: ["06-24", "09-11"]`, "give_up_after: 30m")
	b.open("/lines").sees("only an administrator").seesNo("Show password")

	admin := w.browser("admin").open("/lines").seesNo("the-office-secret").click("Show password: phone 200").sees("the-office-secret")
	admin.click("Delete: line pbx").sees("used by: group Carers").click("Edit: phone 200").fill("Number", "201").saves("Save")
	w.expectIn(w.tocsin("export"), `phones: ["201", "160"]`, "secret: the-office-secret")
}

// editorPages have something to wait for, and buttons that between them open every kind of form.
var editorPages = []struct {
	name, filled string
	dialogs      []string
}{
	{"rules", ".week", []string{"#groups-2-edit", "#rules-0-edit", "#default-rule-edit", ".groups td .button", ".rules .danger"}},
	{"holidays", ".dates", []string{".card .button", ".card .primary", ".card:last-child .button"}},
	{"terminals", "table", []string{"#terminals-0-edit", "#numbers-0-edit"}},
	{"lines", "table", []string{"#trunks-0-edit", "#phones-0-edit"}},
	{"changes", ".revision", []string{".revision .button"}},
	{"setup", ".step", nil},
}

func furnishedWorld(t *testing.T) *world {
	w := runningWorld(t, setting{}, shifts)
	w.apply(home + equipment + "terminals: [{account: 1234, origin: 102, phone: 301, heartbeat: 24h}]\n" +
		strings.Replace(shifts, "rules:", "rules:\n  - {days: [mon-fri, holiday], hours: 20:30-08:00, group: Night}", 1))
	return w
}

func TestConsoleEditorIsAccessibleAndTranslated(t *testing.T) {
	t.Parallel()
	b := furnishedWorld(t).browser("admin")
	for _, language := range []string{"en", "es", "ca", "it"} {
		evaluate[string](b, "localStorage.language = "+asJSON(language))
		check := func(name string) {
			// A missing key is also a console error, which fails the test.
			b.seesNo("edit.")
			switch language {
			case "en":
				b.review(name)
			case "ca": // its words are long
				b.resize(handset).prefers("dark").expectAccessible().screenshot(name + "-ca").prefers("light").resize(desktop)
			}
		}
		for _, page := range editorPages {
			b.open("/" + page.name).until(`document.querySelector("main ` + page.filled + `") && document.documentElement.lang === ` + asJSON(language))
			check(page.name)
			for i, button := range page.dialogs {
				evaluate[bool](b, `document.querySelector("main `+button+`").click(), document.querySelector("dialog details")?.setAttribute("open", ""), true`)
				b.until(`document.querySelector("dialog[open]")`)
				check(fmt.Sprint(page.name, "-dialog-", i))
				b.press(kb.Escape).until(`!document.querySelector("dialog")`)
			}
		}
	}
}

func TestConsoleEditorIsReadOnlyForAnOperator(t *testing.T) {
	t.Parallel()
	b := furnishedWorld(t).browser("operator")
	for _, page := range editorPages[:len(editorPages)-1] {
		b.open("/" + page.name).until(`document.querySelector("main ` + page.filled + `")`).expectAccessible()
		if buttons := evaluate[[]string](b, `[...document.querySelectorAll("main button:not([hidden])")].map((button) => button.textContent)`); len(buttons) > 0 {
			t.Errorf("/%s offers %q", page.name, buttons)
		}
	}
	b.open("/setup").sees("Your role does not include this page.")
}
