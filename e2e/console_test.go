package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"syscall"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"tocsin/internal/store"
	"tocsin/internal/testbed"
)

// patientCarers ring for longer than any scenario takes.
var patientCarers = oneGroup("phones: [160, 161], ring: 5m")

func (w *world) raise(id, origin, alarmType, text string) {
	w.Helper()
	w.tocsin("alarm", "raise", "--id", id, "--origin", origin, "--type", alarmType, "--text", text)
}

func (b *browser) hasFocusOn(label string) *browser {
	b.w.Helper()
	return b.until("(document.activeElement.ariaLabel ?? document.activeElement.textContent) === " + asJSON(label))
}

// expectSign waits for the loud sign, and for the rest of the board to stop looking live.
func (b *browser) expectSign(headline string) *browser {
	b.w.Helper()
	return b.until(`document.querySelector(".siren[role=alert]").innerText.includes(` + asJSON(headline) + `) &&
		document.title.includes(` + asJSON(headline) + `) && document.querySelector(".board.stale")`).seesNo("No alarm is ringing")
}

func (b *browser) expectLive() *browser {
	b.w.Helper()
	return b.until(`document.querySelector(".siren:empty") && document.querySelector("h1 + .badge.ok") && !document.querySelector(".stale")`)
}

func TestConsoleBoardFollowsAlarmsAndEndsThem(t *testing.T) {
	t.Parallel()
	w := runningWorld(t, setting{}, patientCarers)
	b := w.browser("operator").sees("No alarm is ringing", "Line pbx")

	w.raise("ward/1", "101", "fall", "Resident on the floor")
	b.sees("Resident on the floor", "Carers", "Phones ringing\n160").focus("Confirm 101, Fall")
	w.rings("160").rejects(486)
	first := w.rings("161")
	w.raise("ward/2", "102", "call", "Wants water")
	second := w.rings("160").about("102")
	b.sees("Wants water", "Phones ringing\n161").until(`document.title.startsWith("(2)")`)

	b.hasFocusOn("Confirm 101, Fall").press(kb.Enter)
	first.ends()
	second.isStillUp()
	w.expectState("ward/1", store.Confirmed)
	b.seesNo("Resident on the floor").sees(b.user + " (console), after").hasFocusOn("Alarms ringing now")

	// A page opened in mid-hunt knows as much as one that watched it all.
	b.open("/").sees("Phones ringing\n160").click("Cancel 102, Nurse call").click("Cancel the alarm")
	second.ends()
	w.expectState("ward/2", store.Cancelled)
	b.sees("No alarm is ringing", "Cancelled").click("102, Nurse call").sees("The alarm was cancelled", "By "+b.user)
}

func TestConsoleIsLoudAboutALostServerOrSession(t *testing.T) {
	t.Parallel()
	w := runningWorld(t, setting{}, patientCarers)
	b := w.browser("operator").expectLive()
	w.raise("A1", "101", "fire", "Smoke in the kitchen")
	b.sees("Smoke in the kitchen")

	w.server.Kill()
	b.expectSign("Connection lost").sees("Smoke in the kitchen").review("board-lost")
	w.start()
	w.tocsin("alarm", "cancel", "A1")
	w.raise("A2", "102", "fall", "Fall in the corridor")
	b.expectLive().sees("Fall in the corridor").seesNo("Smoke in the kitchen")

	// A frozen server closes nothing: only its silence gives it away.
	w.server.Signal(syscall.SIGSTOP)
	defer w.server.Signal(syscall.SIGCONT)
	b.expectSign("Connection lost")
	w.server.Signal(syscall.SIGCONT)
	b.expectLive()

	evaluate[int](b, `fetch("/api/v1/session", {method: "DELETE", headers: {"X-Requested-With": "tocsin"}}).then((r) => r.status)`)
	b.expectSign("You are logged out").click("Log in").logIn("not the password").sees("The name or the password is wrong.")
	b.logIn(userPassword).expectLive().sees("Fall in the corridor")
}

func TestConsoleIsLoudAboutTheDatabaseAndAsterisk(t *testing.T) {
	t.Parallel()
	database := need(testbed.StartMariaDB(t.Context(), shortTempDir(t)))(t)
	t.Cleanup(database.Close)
	w := runningWorld(t, setting{database: need(database.NewDatabase(t.Context(), "tocsin"))(t)}, patientCarers)
	b := w.browser("viewer").expectLive()

	database.Kill()
	b.expectSign("The database is down").sees("Database\nNot working")
	w.must(database.Restart(w.ctx()))
	b.expectLive()

	// The board is all that carers have now, so it stays live.
	pid := w.asteriskPID()
	w.must(syscall.Kill(pid, syscall.SIGSTOP))
	defer func() { _ = syscall.Kill(pid, syscall.SIGCONT) }()
	b.sees("No phone can be rung")
	w.raise("A1", "101", "fall", "Resident on the floor")
	b.sees("Resident on the floor").until(`!document.querySelector(".stale")`)
}

func TestConsoleKeepsSitesApartAndRemembersTheChoice(t *testing.T) {
	t.Parallel()
	w := twoSites(t, setting{})
	w.client("feed", "operator").do("POST /alarms?site=home", `{"id": "A1", "origin": "101", "type": "fall"}`).is(http.StatusCreated)
	b := w.browser("operator").open("/history?site=home").sees("Alarms shown: 1")
	b.fill("Site", "other").sees("No alarm matches.")
	b.open("/").sees("None yet.").until(`document.querySelector("nav a").search === "?site=other"`)
	b.open("/alarm?id=A1").sees("This site has no such alarm.")
}

func TestConsoleFindsAnAlarmAndTellsItsStory(t *testing.T) {
	t.Parallel()
	const id, origin, text = `a/b?c=<i>#"`, "<b>7", `<img src=x onerror="alert(1)"> & {name} $&`
	w := runningWorld(t, setting{}, "rules: [{types: [call], group: no call}]\n"+patientCarers)
	w.raise(id, origin, "fall", text)
	b := w.browser("viewer").sees(origin, text).until(`!document.querySelector("main :is(img, b, i)")`)
	w.rings("160").rejects(486)
	w.rings("161").answers().confirms()
	for i := range 55 {
		w.insert(fmt.Sprint("routine", i), "Routine round", "200", "call")
	}
	w.expectState("routine54", store.Logged)

	b.click("History").sees("Alarms shown: 50").seesNo(text).click("Show older").sees("Alarms shown: 56", text).seesNo("Show older")
	b.fill("Words to find", "ONERROR").fill("State", "Cancelled").click("Search").sees("No alarm matches.")
	b.fill("State", "Confirmed").click("Search").sees(text, "161, after").seesNo("Routine round")
	csv := evaluate[string](b, `fetch(document.querySelector("a[download]").href).then((r) => r.text())`)
	if !strings.Contains(csv, "onerror") || strings.Contains(csv, "Routine") {
		t.Errorf("the download is not what was searched for:\n%s", csv)
	}

	b.click(evaluate[string](b, `document.querySelector("td a").textContent`))
	b.sees(id, text, "By the default rule", "160 was rung (round 1)", "160: Busy", "161 picked up", "Confirmed by 161")
	b.until(`!document.querySelector("main :is(img, b, i)")`)
	b.fill("Language", "Català").sees("160: Comunicava", "Confirmada per 161", text).until(`document.documentElement.lang === "ca"`)
}

func TestConsoleOffersAViewerNothingToPress(t *testing.T) {
	t.Parallel()
	w := runningWorld(t, setting{}, patientCarers)
	w.raise("A1", "101", "fall", "Resident on the floor")
	w.insert("", "A row with no id", "102", "fall")
	b := w.browser("viewer").sees("Resident on the floor", "An alarm was not accepted")
	b.until(`!document.querySelector("main button")`).seesNo("Users")
	b.open("/users").sees("Your role does not include this page.")

	b.click("Log out").sees("User name").open("/history").until(`location.pathname === "/login"`)
	b.logIn(userPassword).sees("Alarms shown: 1")
	// The login leads back only to this server.
	b.open("/login?next=//127.0.0.1:1/history").logIn(userPassword).expectLive()
}

func TestConsoleManagesAccessAndClearsFaults(t *testing.T) {
	t.Parallel()
	w := runningWorld(t, setting{}, patientCarers)
	w.insert("", "A row with no id", "102", "fall")
	b := w.browser("admin").sees("An alarm was not accepted")
	b.click(evaluate[string](b, `document.querySelector(".fault button").ariaLabel`)).sees("Nothing to look into.")

	b.click("Users").click("Add a token").fill("Used by", "Rota").click("Create").sees("Copy this now")
	rota := w.anonymous().with("Authorization", "Bearer "+evaluate[string](b, `document.querySelector("dialog input").value`))
	rota.do("GET /alarms", "").is(http.StatusOK)
	b.click("I have copied it").click("Delete Rota").click("Delete").sees("You have no tokens.")
	rota.do("GET /alarms", "").is(http.StatusUnauthorized)

	b.click("Add a user").fill("User name", "night").fill("Password", userPassword).fill("Role", "Viewer").click("Save")
	b.click("Edit night").fill("Role", "Supervisor").click("Save").sees("Supervisor").hasFocusOn("Edit night")

	b.user = "night"
	b.click("Log out").logIn(userPassword).expectLive().sees("Supervisor").click("My account")
	const changed = "a longer and better one"
	b.fill("Current password", userPassword).fill("New password", changed).fill("New password again", changed+"!")
	b.click("Change password").sees("The two new passwords differ.")
	b.fill("New password again", changed).click("Change password").sees("Your password was changed.")
	b.click("Log out").logIn(changed).expectLive()
}
