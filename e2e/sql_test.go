package e2e

import (
	"database/sql"
	"fmt"
	"strings"
	"testing"

	"github.com/go-sql-driver/mysql"

	"tocsin/internal/prompt"
	"tocsin/internal/sim"
	"tocsin/internal/store"
	"tocsin/internal/testbed"
)

const noCalls = "groups: [{name: Carers, phones: [160]}]\ndefault_group: no call\n"

func TestSameIDTwiceIsOneAlarm(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, s setting) {
		w := runningWorld(t, s, oneGroup("phones: [160, 161], ring: 5m"))
		w.exec("INSERT INTO alarm_request (alarm_id, text) VALUES ('A1', 'Help'), (' A1 ', 'Help again')")
		c := w.rings("160")
		w.tocsin("alarm", "raise", "--id", "A1", "--text", "And again")
		c.takes("Help")
		w.insert("A1", "Once more", "101", "call")
		w.expectRows("SELECT state, confirmed_by FROM alarm_request", "confirmed 160", "confirmed 160", "confirmed 160")
		w.expectRows("SELECT COUNT(*) FROM cdr", "1")
		w.expectRung("160")

		w.insert("a1", "Another", "101", "call") // ids keep their case
		w.rings("160").takes("Another")
	})
}

func TestRowsMayCommitOutOfOrder(t *testing.T) {
	t.Parallel()
	w := runningWorld(t, onMariaDB(t), oneGroup("phones: [160]"))
	slow := need(w.db.Begin())(t)
	need(slow.Exec(insertRow, "early", "Early", "101", "call"))(t)
	w.insert("late", "Late", "102", "call")
	w.rings("160").about("102").takes("Late")
	w.expectRows("SELECT alarm_id, state FROM alarm_request", "late confirmed")
	w.must(slow.Commit())
	w.rings("160").about("101").takes("Early")
}

func TestALockedRowDoesNotBlockOthers(t *testing.T) {
	t.Parallel()
	w := newWorld(t, onMariaDB(t))
	w.apply(home + oneGroup("phones: [160, 161]"))
	w.insert("locked", "Locked", "101", "call")
	holder := need(w.db.Begin())(t)
	need(holder.Exec("UPDATE alarm_request SET text = 'Edited' WHERE id = 1"))(t)
	w.insert("free", "Free", "102", "call")
	w.start()
	w.rings("160").about("102")
	w.must(holder.Rollback())
	w.rings("161").about("101")
}

func TestLatin1Clients(t *testing.T) {
	t.Parallel()
	s := onMariaDB(t)
	w := runningWorld(t, s, "language: es\nrules: [{types: [caida], group: Carers}]\n"+noCalls)
	config := need(store.MySQLConfig(s.database))(t)
	config.Collation, config.InterpolateParams = "latin1_swedish_ci", false
	latin1 := sql.OpenDB(need(mysql.NewConnector(config))(t))
	defer latin1.Close()

	need(latin1.Exec("INSERT INTO alarm_request (alarm_id, text, origin, type) VALUES ('A1', 'Ba\xf1o de la habitaci\xf3n', '101', 'CA\xcdDA')"))(t)
	w.rings("160").in("es").takes("Baño de la habitación")
	// It says Latin-1 and sends UTF-8, as much old software does.
	need(latin1.Exec("CALL tocsin_raise('A2', 'Señora Núñez', '102', 'Caída', NULL)"))(t)
	w.rings("160").in("es").takes("Señora Núñez")
}

func TestBadRowsAreMarkedAndBlockNothing(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, s setting) {
		w := runningWorld(t, s, oneGroup("phones: [160]"))
		w.exec(`INSERT INTO alarm_request (alarm_id, site, action, text, origin) VALUES
			(NULL, NULL, NULL, 'x', '1'), (?, NULL, NULL, 'x', '2'), (?, NULL, NULL, 'x', '3'),
			('A4', 'elsewhere', NULL, 'x', '4'), ('A5', NULL, 'ring', 'x', '5'), ('A6', NULL, 'cancel', 'x', '6'),
			('good', ' HOME ', NULL, 'Help', '101')`, strings.Repeat("é", 191), "two\r\nlines")
		w.rings("160").about("101").takes("Help")
		w.expectRows("SELECT state, reason FROM alarm_request ORDER BY id",
			"rejected the alarm id is empty",
			"rejected the alarm id is longer than 190 characters",
			"rejected the alarm id holds a line break or another control character",
			`rejected there is no site named "elsewhere"`,
			`rejected the action "ring" is neither raise nor cancel`,
			`rejected there is no alarm "A6" to cancel`,
			"confirmed -")
		w.expectRows("SELECT kind, COUNT(*) FROM fault GROUP BY kind", "rejected 5")
	})
}

func TestEmptyAndOverlongTextsStillRing(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, s setting) {
		w := runningWorld(t, s, oneGroup("phones: [160]"))
		w.exec("INSERT INTO alarm_request (alarm_id, origin, type) VALUES ('empty', '101', 'fire')")
		w.rings("160").takes(prompt.Describe("en", "101", "fire"))

		long := strings.Repeat("😀", 200)
		w.insert(strings.Repeat("😀", 190), "Help. "+strings.Repeat("More words. ", 100_000), long, long)
		c := w.rings("160").answers()
		need(c.FirstSound(w.ctx()))(t)
		c.confirms()
		w.expectRows("SELECT state, reason FROM alarm_request WHERE id = 2",
			"confirmed origin cut to 80 characters; type cut to 80 characters; text cut to 1000 characters")
		w.expectRows("SELECT COUNT(*) FROM fault", "0")
	})
}

func TestAlarmTextIsOnlyEverText(t *testing.T) {
	t.Parallel()
	w := runningWorld(t, onMariaDB(t), oneGroup("phones: [160]"))
	const id = `x'); DROP TABLE cdr; -- \`
	w.insert(id, "$(touch pwned) ${SHELL(id)}\r\nX-Injected: 1", "1\"<sip:9@x>\r\nX-Injected: 1", "a;b,c${EXTEN}")
	c := w.rings("160")
	if invite := c.Invite(); c.Header("X-Injected") != "" || strings.ContainsAny(c.CallerName, `$<>";,`) || strings.Contains(invite, "pwned") {
		t.Errorf("text got into the INVITE:\n%s", invite)
	}
	c.takes("$(touch pwned) ${SHELL(id)} X-Injected: 1")
	w.expectRows("SELECT userfield FROM cdr", id)
}

// grant makes the account that `tocsin access sql` describes, and logs in with it.
func (w *world) grant(args ...string) *sql.DB {
	w.Helper()
	account := ask[struct {
		User, Secret, Database string
		Statements             []string
	}](w, append([]string{"access", "sql", "--from", "127.0.0.1", "--user", fmt.Sprint("nurse", databases.Add(1))}, args...)...)
	for _, statement := range account.Statements {
		need(mariadb.Admin.Exec(statement))(w)
	}
	db := need(testbed.Connect(mariadb.URL(account.User, account.Secret, account.Database)))(w)
	w.Cleanup(func() { _ = db.Close() })
	return db
}

func (w *world) expectDenied(db *sql.DB, statements ...string) {
	w.Helper()
	for _, statement := range statements {
		if _, err := db.Exec(statement); err == nil || !strings.Contains(err.Error(), "denied") && !strings.Contains(err.Error(), "CHECK OPTION") {
			w.Errorf("%s: got %v, want it denied", statement, err)
		}
	}
}

// read returns the id and state of what tocsin_read finds.
func (w *world) read(db *sql.DB, arguments string) (found []string) {
	w.Helper()
	for _, row := range need(query(db, "CALL tocsin_read("+arguments+")"))(w) {
		found = append(found, strings.Join(strings.Fields(row)[:2], " "))
	}
	return found
}

func TestLeastPrivilegeAccountAndProcedures(t *testing.T) {
	t.Parallel()
	w := runningWorld(t, onMariaDB(t), oneGroup("phones: [160, 161], ring: 5m"))
	nurse := w.grant()
	w.expectRows("SELECT IS_USED_LOCK(CONCAT('tocsin_doorbell.', DATABASE())) > 0", "1")

	need(nurse.Exec(insertRow, "A1", "One", "101", "call"))(t)
	first := w.rings("160")
	need(nurse.Exec("CALL tocsin_raise('A2', 'Two', '102', 'call', NULL)"))(t)
	second := w.rings("161")
	w.expectLines(w.read(nurse, "NULL, NULL"), "A1 ringing", "A2 ringing")
	need(nurse.Exec("CALL tocsin_cancel('A2', NULL)"))(t)
	second.ends()
	first.takes("One")
	w.expectState("A1", store.Confirmed)
	w.expectState("A2", store.Cancelled)
	w.expectLines(w.read(nurse, "'A1', 'Home'"), "A1 confirmed")
	w.expectLines(w.read(nurse, "NULL, NULL"))
	w.expectLines(need(query(nurse, "SELECT agent FROM queue_log JOIN cdr ON uniqueid = callid WHERE event = 'CONNECT'"))(t), "160")

	w.expectDenied(nurse, "SELECT * FROM site_revision", "DELETE FROM cdr", "UPDATE alarm_request SET state = 'confirmed'",
		"INSERT INTO alarm_request (alarm_id, state) VALUES ('A3', 'confirmed')", "INSERT INTO queue_log (event) VALUES ('CONNECT')")
}

func TestWorksWithoutTheRightToMakeTriggers(t *testing.T) {
	t.Parallel()
	s := onMariaDB(t)
	name := need(store.MySQLConfig(s.database))(t).DBName
	need(mariadb.Admin.Exec("REVOKE TRIGGER ON " + name + ".* FROM " + name))(t)
	w := runningWorld(t, s, oneGroup("phones: [160]"))
	w.insert("A1", "Help", "101", "call")
	w.rings("160")
	w.expectIn(w.tocsin("doctor"), "grant Tocsin's user TRIGGER")
}

func TestSomebodyElsesCDRTableIsRefusedAndLeftAlone(t *testing.T) {
	t.Parallel()
	w := newWorld(t, onMariaDB(t))
	w.exec("CREATE TABLE cdr (calldate DATETIME, src VARCHAR(80))")
	w.exec("INSERT INTO cdr VALUES (NULL, 'theirs')")
	w.expectRefusal([]string{"serve"}, "table cdr is not Tocsin's")
	w.expectRows("SELECT src FROM cdr", "theirs")
}

func TestSitesShareATocsinAndNothingElse(t *testing.T) {
	t.Parallel()
	w := runningWorld(t, onMariaDB(t), oneGroup("phones: [160], ring: 5m"))
	otherPBX := listen(t, sim.Options{})
	w.apply("site: Casa Sud\ntimezone: Europe/Rome\nlanguage: it\ntrunks: [{name: pbx, host: \"" + otherPBX.Addr() + "\"}]\n" + oneGroup("phones: [160]"))
	north, south := w.grant("--site", "home"), w.grant("--site", "casa sud")
	northAMI, southAMI := w.nurseCallAMI("--site", "home"), w.nurseCallAMI("--site", "casa-sud")

	need(north.Exec("INSERT INTO alarm_request (alarm_id, text, origin, site) VALUES ('A1', 'Help', '101', 'home')"))(t)
	northern := w.rings("160").about("101")
	need(south.Exec("CALL tocsin_raise('A1', 'Aiuto', '201', 'call', 'home')"))(t)
	w.ringsAt(otherPBX, "160").about("201").in("it").takes("Aiuto")
	need(south.Exec("CALL tocsin_cancel('A1', 'home')"))(t)
	w.insert("A2", "Whose?", "301", "call")
	w.expectRows("SELECT site, state, reason FROM alarm_request ORDER BY id", "home ringing -", "casa-sud confirmed -",
		"casa-sud confirmed -", "- rejected there are several sites, so one must be named")
	northern.isStillUp().takes("Help")

	w.expectLines(need(query(south, "SELECT src FROM cdr"))(t), "201")
	w.expectLines(need(query(south, "SELECT DISTINCT site FROM queue_log"))(t), "casa-sud")
	w.expectLines(need(query(north, "SELECT origin FROM alarm_request"))(t), "101")
	w.expectLines(w.read(south, "'A1', 'home'"), "A1 confirmed")
	shared := need(store.MySQLConfig(w.cfg.Database))(t).DBName
	w.expectDenied(south, "INSERT INTO alarm_request (alarm_id, site) VALUES ('A3', 'home')",
		"SELECT * FROM "+shared+".cdr", "CALL "+shared+".tocsin_read(NULL, 'home')")

	w.must(southAMI.originate("s", "ID_ALARMA=A4", "HABITACION=204", "SITIO=casa-sud"))
	w.ringsAt(otherPBX, "160").about("204")
	for session, origin := range map[*nurseCall]string{northAMI: "101", southAMI: "201"} {
		for _, event := range session.until("confirmed") {
			if event.Get("Origin") != origin {
				t.Errorf("the site of room %s was sent %v", origin, event)
			}
		}
	}

	w.must(southAMI.originate("s", "ID_ALARMA=A6", "HABITACION=206"))
	if events := northAMI.until("rejected"); strings.Contains(fmt.Sprint(events), "{Origin 20") {
		t.Errorf("the other site was sent %v", events)
	}

	if listed := ask[[]store.Alarm](w, "alarm", "list", "--site", "home"); len(listed) != 1 || listed[0].Origin != "101" {
		t.Errorf("home's list is %+v", listed)
	}
	w.expectRefusal([]string{"export"}, "several sites", "--site")
	w.expectRefusal([]string{"site", "remove", "casa-sud"}, "still ringing")
	w.tocsin("alarm", "cancel", "A4", "--site", "casa-sud")
	w.tocsin("site", "remove", "casa-sud")
	w.insert("A5", "Help", "105", "call")
	w.rings("160").about("105")
}

func TestACancelThatCannotBeStoredHoldsUpNoAlarm(t *testing.T) {
	t.Parallel()
	w := runningWorld(t, onMariaDB(t), oneGroup("phones: [160, 161], ring: 5m"))
	w.insert("A1", "Help", "101", "call")
	first, reader := w.rings("160"), need(w.db.Begin())(t)
	need(reader.Exec("DO (SELECT state FROM alarm_request WHERE id = 1 LOCK IN SHARE MODE)"))(t)
	w.exec("CALL tocsin_cancel('A1', NULL)")
	first.ends()
	w.insert("A2", "Fire", "102", "fire")
	w.rings("").about("102")
	if log := w.server.Log(); strings.Contains(log, "cannot take requests") {
		t.Error("intake waited for the cancel until it gave up")
	}
	w.must(reader.Rollback())
	w.expectRows("SELECT state FROM alarm_request ORDER BY id", "cancelled", "cancelled", "ringing")
}

func TestAReadOnlyDatabaseIsNotReady(t *testing.T) {
	t.Parallel()
	database := need(testbed.StartMariaDB(t.Context(), shortTempDir(t)))(t)
	t.Cleanup(database.Close)
	w := runningWorld(t, setting{database: need(database.NewDatabase(t.Context(), "tocsin"))(t)}, oneGroup("phones: [160]"))
	need(database.Admin.Exec("SET GLOBAL read_only = 1"))(t)
	need(database.Admin.Exec("INSERT INTO tocsin.alarm_request (alarm_id) VALUES ('A1')"))(t)
	w.must(w.awaitLog("cannot use the database"))
	w.expectRefusal([]string{"doctor"}, "turn read_only off", "fail  server")
	need(database.Admin.Exec("SET GLOBAL read_only = 0"))(t)
	w.rings("160")
}
