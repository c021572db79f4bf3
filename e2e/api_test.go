package e2e

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os/exec"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"tocsin/internal/site"
	"tocsin/internal/store"
	"tocsin/internal/testbed"
)

type alarmPage struct {
	Items []store.Alarm
	Next  string
}

func TestAlarmsOverTheAPI(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, s setting) {
		w := runningWorld(t, s, oneGroup("phones: [160], ring: 5m"))
		c, id := w.client("ana", "operator"), "ward 1/A?1"
		path, raise := "/alarms/"+url.PathEscape(id), asJSON(map[string]string{"id": id, "origin": "101", "type": "call", "text": "=1+1; Baño, 100%"})
		c.do("POST /alarms", raise).is(201, `"state":"ringing"`)
		c.do("POST /alarms", raise).is(200)
		ringing := w.rings("160")
		c.do("POST "+path+"/confirm", "").is(200, `"confirmed_by":"user:ana"`)
		w.expectIn(ringing.ends().EndReason(), "cause=200")
		c.do("POST "+path+"/confirm", "").is(200)
		c.do("POST "+path+"/cancel", "").is(409, "already confirmed")
		c.do("GET "+path, "").is(200, `"kind":"dialled"`, `"phone":"160"`)
		w.expectQueueLog(id, "ENTERQUEUE NONE", "RINGNOANSWER 160", "CONNECT user:ana", "COMPLETEAGENT user:ana")
		w.expectRows("SELECT disposition, `end` IS NOT NULL FROM cdr", "ANSWERED 1")

		c.do("POST /alarms", `{"id": "A2", "origin": "102", "text": "Help"}`).is(201)
		w.rings("160").takes("Help")
		c.do("POST /alarms", `{"id": "A3", "origin": "102"}`).is(201)
		c.do("POST /alarms/A3/cancel", "").is(200, `"state":"cancelled"`)
		c.do("GET /alarms/A3", "").is(200, "by user:ana")
		w.exec("INSERT INTO alarm_request (alarm_id, action) VALUES ('A3', 'confirm')") // only a person can
		w.expectRows("SELECT state FROM alarm_request", "rejected")

		today := time.Now().In(need(time.LoadLocation("Europe/Madrid"))(t))
		for query, want := range map[string]string{
			"limit=1": "A3 A2 " + id, "origin=102&limit=1": "A3 A2", "state=confirmed&type=call": id, "group=Carers&q=HELP": "A2", "q=ana": id,
			"q=" + url.QueryEscape("0%"): id, "q=_": "", "to=2020-01-01": "", "to=" + today.Format(time.DateOnly): "A3 A2 " + id,
			"from=" + today.AddDate(0, 0, 2).Format(time.DateOnly): "",
		} {
			var ids []string
			for page := (alarmPage{Next: "first"}); page.Next != ""; {
				page = bodyOf[alarmPage](c.do("GET /alarms?"+query+strings.TrimSuffix("&cursor="+page.Next, "&cursor=first"), "").is(200))
				for _, a := range page.Items {
					ids = append(ids, a.ID)
				}
			}
			if got := strings.Join(ids, " "); got != want {
				t.Errorf("%s found %q, want %q", query, got, want)
			}
		}
		c.do("GET /alarms.csv?separator=semicolon&origin=101", "").is(200, "\ufeffraised;origin;", `;101;call;"'=1+1; Baño, 100%";confirmed;Carers;user:ana;`, ";api;ward 1/A?1\r\n")

		w.eventually(func() error {
			type row struct {
				Label                        string
				Alarms, Confirmed, Cancelled int
			}
			report := bodyOf[struct {
				Total    row
				ByOrigin []row `json:"by_origin"`
			}](c.do("GET /reports/response-times", "").is(200))
			if got := fmt.Sprint(report); got != "{{ 3 2 1} [{101 1 1 0} {102 2 1 1}]}" {
				return fmt.Errorf("the report is %s", got)
			}
			return nil
		})
		var total, longest time.Duration
		for _, a := range bodyOf[alarmPage](c.do("GET /alarms?state=confirmed", "")).Items {
			took := a.EndedAt.Sub(a.RaisedAt).Truncate(time.Millisecond)
			total, longest = total+took, max(longest, took)
		}
		c.do("GET /reports/response-times", "").is(200, fmt.Sprintf(`"mean_seconds":%v,"max_seconds":%v`, float64(total.Milliseconds()/2)/1000, float64(longest.Milliseconds())/1000))
	})
}

func TestTheEventStreamResumesOverACrash(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, s setting) {
		w := runningWorld(t, s, noCalls)
		c := w.client("reader", "viewer")
		w.insert("before", "", "", "")
		c.events("?after=0").until("logged")
		stream := c.events("")
		w.insert("A1", "", "", "")
		seen := stream.until("routed")
		w.expectLines(storyOf(seen), "A1 raised", "A1 routed")

		w.server.Kill()
		w.insert("A2", "", "", "")
		w.start()
		resumed := c.with("Last-Event-ID", fmt.Sprint(seen[1].ID)).events("")
		w.expectLines(storyOf(append(resumed.until("logged"), resumed.until("logged")...)), "A1 logged", "A2 raised", "A2 routed", "A2 logged")
	})
}

func TestAnEntryThatCommitsLateIsNotSkipped(t *testing.T) {
	t.Parallel()
	w := runningWorld(t, onMariaDB(t), noCalls)
	stream := w.client("reader", "viewer").events("")
	w.insert("A1", "", "", "")
	stream.until("logged")
	slow := need(w.db.Begin())(t)
	need(slow.Exec("INSERT INTO journal (site, callid, seq, at, kind, group_name, round, phone, channel, outcome, took_ms, detail) " +
		"VALUES ('home', '" + w.query("SELECT callid FROM alarm")[0] + "', 9, NOW(), 'resumed', '', 0, '', '', '', 0, '')"))(t)
	w.insert("A2", "", "", "")
	stream.until("logged")
	w.must(slow.Commit())
	w.expectLines(storyOf(stream.until("resumed")), "A1 resumed")
}

func TestWebhooksAreSignedOrderedAndOutliveACrash(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, s setting) {
		type delivery struct {
			header http.Header
			body   []byte
		}
		var accepting atomic.Bool
		deliveries := make(chan delivery, 100)
		receiver := httptest.NewServer(http.HandlerFunc(func(rw http.ResponseWriter, r *http.Request) {
			if body, _ := io.ReadAll(r.Body); accepting.Load() {
				deliveries <- delivery{r.Header, body}
			} else {
				http.Redirect(rw, r, "/elsewhere", http.StatusFound)
			}
		}))
		defer receiver.Close()
		w := runningWorld(t, s, noCalls)
		c := w.client("admin", "admin")
		c.do("POST /webhooks", `{"url": "`+receiver.URL+`", "kinds": ["rised"]}`).is(422, "rised")
		secret := bodyOf[struct{ Secret string }](c.do("POST /webhooks", `{"url": "`+receiver.URL+`", "kinds": ["raised", "logged"]}`).is(201)).Secret
		w.insert("A1", "", "", "")
		w.insert("A2", "", "", "")
		w.expectRows("SELECT kind FROM fault", "webhook")
		if listed := c.do("GET /webhooks", "").is(200, `"waiting":4`, "it answered 302").body; strings.Contains(listed, secret) {
			t.Error("the secret is shown again")
		}

		w.server.Kill()
		accepting.Store(true)
		w.start()
		w.expectRows("SELECT COUNT(*) FROM outbox", "0")
		var events []store.Event
		for len(deliveries) > 0 {
			d, event := <-deliveries, store.Event{}
			signature := hmac.New(sha256.New, need(base64.StdEncoding.DecodeString(strings.TrimPrefix(secret, "whsec_")))(t))
			fmt.Fprintf(signature, "%s.%s.%s", d.header.Get("Webhook-Id"), d.header.Get("Webhook-Timestamp"), d.body)
			w.expectLines([]string{d.header.Get("Webhook-Signature")}, "v1,"+base64.StdEncoding.EncodeToString(signature.Sum(nil)))
			w.must(json.Unmarshal(d.body, &event))
			events = append(events, event)
		}
		w.expectLines(storyOf(events), "A1 raised", "A1 logged", "A2 raised", "A2 logged")
	})
}

type siteView struct {
	Revision int
	Document site.Document
}

func (c *client) put(v siteView) response {
	c.w.Helper()
	return c.with("If-Match", fmt.Sprintf(`"%d"`, v.Revision)).do("PUT /site", asJSON(v.Document))
}

func TestEditingTheSiteOverTheAPI(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, s setting) {
		const key = "00112233445566778899AABBCCDDEEFF"
		w := runningWorld(t, s, "phones: [{number: 200, secret: phone-secret}]\nterminals: [{account: 1, origin: 1, key: "+key+"}]\n"+oneGroup("phones: [160]"))
		original := w.tocsin("export")
		ana, bea, admin := w.client("ana", "supervisor"), w.client("bea", "supervisor"), w.client("admin", "admin")
		read := func(c *client) siteView { return bodyOf[siteView](c.do("GET /site", "").is(200)) }
		anas, beas := read(ana), read(bea)
		ana.put(anas).is(200, `"revision":1`) // nothing changed, and no secret was lost

		anas.Document.Groups = append(anas.Document.Groups, site.GroupEntry{Name: "Night: #1", Phones: []string{"0161"}})
		anas.Document.Rules = []site.RuleEntry{{Origins: []string{"101"}, Group: "Nite"}}
		ana.put(anas).is(422, `"location":"rules[0]"`, `no group named \"Nite\"`)
		anas.Document.Rules = []site.RuleEntry{{Origins: []string{"101"}, Hours: []string{"08:30-08:30"}, Group: "Night: #1"}, {Origins: []string{"101"}, Group: "Carers"}}
		ana.put(anas).is(200, `"location":"rules[1]"`, `"kind":"dead-rule"`)
		w.insert("A1", "Help", "101", "call")
		w.rings("0161").takes("Help")
		beas.Document.Groups[0].Phones = []string{"170"}
		bea.put(beas).is(412, "user:ana", "revision 2")

		beas.Revision = 3
		bea.put(beas).is(412)

		beas = read(bea)
		beas.Document.Trunks[0].Host = "127.0.0.1:1"
		bea.put(beas).is(403, "only an admin")
		admins := read(admin)
		admins.Document.Phones[0].Secret = "second-secret"
		admins.Document.Rules[0], admins.Document.Rules[1] = admins.Document.Rules[1], admins.Document.Rules[0]
		admin.put(admins).is(200, "second-secret", key)

		log := bea.do("GET /site/revisions", "").is(200, `"author":"user:ana"`, `groups: {name: \"Night: #1\"`, "hidden-").body
		if shown := log + bea.do("GET /site", "").body; strings.Contains(shown, "-secret") || strings.Contains(shown, key) {
			t.Errorf("a supervisor sees a secret: %s", shown)
		}
		if latest := bodyOf[struct {
			Items []struct{ Added, Removed []string }
		}](bea.do("GET /site/revisions", "")).Items[0]; len(latest.Added) != 2 || len(latest.Removed) != 2 {
			t.Errorf("a new secret and a moved rule show as %q", latest)
		}
		bea.with("If-Match", `"3"`).do("POST /site/revisions/1/restore", "").is(403, "only an admin")
		admin.with("If-Match", `"2"`).do("POST /site/revisions/1/restore", "").is(412)
		admin.with("If-Match", `"3"`).do("POST /site/revisions/1/restore", "").is(200, `"revision":4`)
		if got := w.tocsin("export"); got != original {
			t.Errorf("rolled back to:\n%s", got)
		}
	})
}

func TestWeekGridWhatIfAndTestCalls(t *testing.T) {
	t.Parallel()
	w := runningWorld(t, setting{}, `
holidays: {country: ES}
groups: [{name: Day, phones: [160], escalate_to: Night}, {name: Night, phones: [161, 162]}]
rules: [{days: [holiday], hours: "20:30-02:15", group: Night}]
default_group: Day`)
	c := w.client("ana", "supervisor")
	days := bodyOf[struct {
		Days []struct {
			Date, Holiday string
			Hours         [][]struct {
				Minute int
				Group  string
			}
		}
	}](c.do("GET /site/week?from=2027-03-22", "").is(200)).Days // Good Friday, and the clocks go forward on the Sunday
	w.expectLines([]string{days[4].Holiday, fmt.Sprint(days[3].Hours[20], days[4].Hours[20], days[5].Hours[2], days[6].Hours[2], len(days))},
		"Viernes Santo", "[{0 Day}] [{0 Day} {30 Night}] [{0 Night} {15 Day}] [{0 Day}] 7")
	c.do("GET /site/route?at=2027-03-25T21:00", "").is(200, `"group":"Day"`, `"failed":["time"]`)
	c.do("GET /site/route?at=tonight", "").is(422, "such as")

	test := bodyOf[store.Alarm](c.do("POST /site/test-calls", `{"group": "night"}`).is(201, `"source":"test"`))
	w.rings("161").rejects(486)
	w.rings("162").takes("Test alarm.")
	w.expectState(test.ID, store.Confirmed)
	test = bodyOf[store.Alarm](c.do("POST /site/test-calls", `{"group": "Day"}`).is(201))
	w.rings("160").rejects(486)
	c.events("?after=0").until("unanswered") // after one round, and with no escalation
	w.expectRung("161", "162", "160")
	c.do("GET /faults", "").is(200, `"items":[]`)
	c.do("GET /reports/response-times", "").is(200, `"by_group":[]`)
}

func TestHealthIsToldEvenWithTheDatabaseDown(t *testing.T) {
	t.Parallel()
	database := need(testbed.StartMariaDB(t.Context(), shortTempDir(t)))(t)
	t.Cleanup(database.Close)
	w := runningWorld(t, setting{database: need(database.NewDatabase(t.Context(), "tocsin"))(t)}, "phones: [{number: 200}]\n"+terminals+noCalls)
	c := w.client("ana", "operator")
	becomes := func(phrase string) {
		t.Helper()
		w.eventually(func() error {
			if body := c.do("GET /site/health", "").body; !strings.Contains(body, phrase) {
				return fmt.Errorf("%s is not in %s", phrase, body)
			}
			return nil
		})
	}
	becomes(`"database":{"ok":true},"trunks":[{"name":"pbx","state":"online"}],"phones":[{"number":"200","name":"","state":"offline"}]`)
	database.Kill()
	becomes(`"asterisk":{"ok":true},"database":{"ok":false}`)
	c.do("POST /alarms", `{"id": "A1"}`).is(503, "try again")
}

func TestRetentionForgetsWhatIsOldAndOver(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, s setting) {
		s.config = "retention_days: 30"
		w := runningWorld(t, s, "rules: [{types: [fire], group: Carers}]\n"+noCalls)
		for id, alarmType := range map[string]string{"old": "", "recent": "", "old but ringing": "fire"} {
			w.insert(id, "", "", alarmType)
		}
		w.expectRows("SELECT COUNT(*) FROM alarm", "3")
		w.stop()
		for pattern, days := range map[string]int{"old%": 31, "recent": 29} {
			w.exec("UPDATE alarm SET raised_at = ? WHERE alarm_id LIKE ?", time.Now().UTC().AddDate(0, 0, -days).Format("2006-01-02 15:04:05.000000"), pattern)
		}
		w.start()
		w.expectRows("SELECT alarm_id FROM alarm ORDER BY 1", "old but ringing", "recent")
		for _, count := range []string{"COUNT(*) FROM alarm_request", "COUNT(*) FROM cdr", "COUNT(DISTINCT callid) FROM journal", "COUNT(DISTINCT callid) FROM queue_log"} {
			w.expectRows("SELECT "+count, "2")
		}
	})
}

func TestShellCompletion(t *testing.T) {
	t.Parallel()
	w := newWorld(t, setting{})
	w.apply(home)
	w.expectIn(w.tocsin("completion", "bash"), "__start_tocsin")
	complete := func(words ...string) string {
		return string(need(exec.Command(binary, append([]string{"__complete", "--config", w.cfg.Path}, words...)...).Output())(t))
	}
	w.expectIn(complete("alarm", "list", "--site", "")+complete("user", "add", "x", "--role", "")+complete("alarm", "list", "--state", ""), "home", "supervisor", "unanswered")
}
