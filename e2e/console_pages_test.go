package e2e

import (
	"fmt"
	"net/http"
	"testing"

	"tocsin/internal/store"
)

// busyHome has had alarms of every ending, and has two ringing now.
func busyHome(t *testing.T) *world {
	w := runningWorld(t, setting{}, `
groups:
  - {name: Ground floor, phones: [160, 161], ring: 5m}
  - {name: First floor, phones: [162], ring: 5m}
  - {name: All carers, mode: simultaneous, phones: [170, 171, 172], ring: 5m}
rules:
  - {types: [battery], group: no call}
  - {types: [fire], group: All carers}
  - {origins: [100-199], group: First floor}
default_group: Ground floor
`)
	w.raise("A1", "12", "fall", "Fall detected beside the bed in room 12")
	w.rings("160").rejects(486)
	w.rings("161").answers().confirms()
	w.raise("A2", "108", "call", "Call from room 108")
	w.rings("162").answers().confirms()
	w.raise("A3", "21", "battery", "The pendant's battery is low")
	w.raise("A4", "104", "bathroom", "Pull cord in the bathroom of room 104")
	w.rings("162")
	w.tocsin("alarm", "cancel", "A4")
	w.expectState("A4", store.Cancelled)
	w.raise("A5", "7", "fall", "Fall detected in room 7")
	w.raise("A6", "115", "fire", "Smoke detector in room 115, first floor")
	return w
}

func TestConsolePagesAreAccessibleAndTranslated(t *testing.T) {
	t.Parallel()
	w := busyHome(t)
	b := w.browser("admin").sees("170, 171, 172", "Nothing to look into.").screenshot("board")

	installer := w.client("installer", "admin")
	installer.do("POST /site/test-calls", `{"group": "First floor"}`).is(http.StatusCreated)
	w.insert("", "A row with no id", "102", "fall")
	b.until(`document.querySelector(".alarm .badge.test")`).sees("An alarm was not accepted").review("board")
	b.resize(handset).click("Menu").sees("Log out").expectAccessible().screenshot("menu").resize(desktop)

	b.open("/users").click("Add a user").review("user-dialog")
	b.open("/webhooks").click("Add a webhook").fill("Address", w.url()+"/nowhere").click("Unanswered alarms").review("webhook-dialog")
	b.click("Create").click("I have copied it").sees("/nowhere")
	b.open("/account").click("Add a token").fill("Used by", "Rota").click("Create").click("I have copied it").sees("Rota")

	pages := []struct{ name, path, filled string }{
		{"board", "/", ".alarm"},
		{"history", "/history", "td"},
		{"alarm", "/alarm?id=A1", ".timeline li"},
		{"reports", "/reports", ".chart rect"},
		{"users", "/users", "td"},
		{"webhooks", "/webhooks", "td"},
		{"account", "/account", "td"},
		{"missing", "/nowhere", "a"},
		{"login", "/login", "form"},
	}
	// Asking for a key that has no translation is a console error, which fails the scenario.
	for _, language := range []string{"en", "es", "ca", "it"} {
		evaluate[string](b, "localStorage.language = "+asJSON(language))
		for _, page := range pages {
			b.open(page.path).until(`document.querySelector("main ` + page.filled + `") && document.documentElement.lang === ` + asJSON(language))
			evaluate[int](b, `[...document.querySelectorAll("details")].map((table) => table.open = true).length`)
			switch name := fmt.Sprint(page.name, "-", language); language {
			case "en":
				b.review(name)
			case "es":
				b.prefers("dark").expectAccessible().screenshot(name + "-dark").prefers("light")
			case "ca":
				b.resize(handset).expectAccessible().screenshot(name).resize(desktop)
			case "it":
				b.resize(tablet).expectAccessible().screenshot(name).resize(desktop)
			}
		}
	}
}

func TestConsoleChartsResponseTimes(t *testing.T) {
	t.Parallel()
	w := runningWorld(t, setting{}, patientCarers)
	tally := func(dimension, label string, meanSeconds int) {
		w.exec(`INSERT INTO response_time (site, dimension, day, label, confirmed, unanswered, cancelled, total_ms, max_ms)
			VALUES ('home', ?, '2024-03-01', ?, 2, 1, 0, ?, ?)`, dimension, label, 2000*meanSeconds, 1500*meanSeconds)
	}
	for hour := range 24 {
		tally(store.ByHour, fmt.Sprintf("%02d", hour), 8+4*hour)
		tally(store.ByOrigin, fmt.Sprint(100+hour), 8+4*hour)
	}
	tally(store.ByGroup, "Day shift", 20)
	tally(store.ByGroup, "Night shift of the east wing and the garden houses", 80)

	b := w.browser("viewer").click("Reports").sees("There were no alarms on these days.")
	b.fill("From", "2024-03-01").fill("To", "2024-03-02").click("Show").sees("The 10 longest waits.").review("charts")
	w.expectLines(evaluate[[]string](b, `[...document.querySelectorAll(".rankings > :first-child rect:not(.track)")].map((bar) => bar.getAttribute("width"))`),
		"100.00%", "25.00%")
	b.until(`document.querySelectorAll(".chart")[0].querySelectorAll("rect").length === 24`)
	b.click("Show as a table").sees("23:00", "1 min 40 s", "2 min 30 s")
}
