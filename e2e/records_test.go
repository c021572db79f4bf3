package e2e

import (
	"database/sql"
	"fmt"
	"slices"
	"strings"

	"tocsin/internal/store"
)

const insertRow = "INSERT INTO alarm_request (alarm_id, text, origin, type) VALUES (?, ?, ?, ?)"

// insert raises an alarm as nurse-call software does.
func (w *world) insert(id, text, origin, alarmType string) {
	w.Helper()
	w.exec(insertRow, id, text, origin, alarmType)
}

func (w *world) exec(query string, args ...any) {
	w.Helper()
	need(w.db.ExecContext(w.ctx(), query, args...))(w)
}

// query returns each row as its values joined by spaces, with "-" for NULL or empty.
func query(db *sql.DB, query string, args ...any) ([]string, error) {
	rows, err := db.Query(query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	columns, err := rows.Columns()
	if err != nil {
		return nil, err
	}
	var lines []string
	for rows.Next() {
		values, places := make([]sql.NullString, len(columns)), make([]any, len(columns))
		for i := range values {
			places[i] = &values[i]
		}
		if err := rows.Scan(places...); err != nil {
			return nil, err
		}
		words := make([]string, len(columns))
		for i, value := range values {
			if words[i] = value.String; value.String == "" {
				words[i] = "-"
			}
		}
		lines = append(lines, strings.Join(words, " "))
	}
	return lines, rows.Err()
}

func (w *world) query(text string, args ...any) []string {
	w.Helper()
	return need(query(w.db, text, args...))(w)
}

func (w *world) expectLines(got []string, want ...string) {
	w.Helper()
	if !slices.Equal(got, want) {
		w.Fatalf("got  %q\nwant %q", got, want)
	}
}

// expectRows waits until a query gives exactly these rows.
func (w *world) expectRows(text string, want ...string) {
	w.Helper()
	w.eventually(func() error {
		got, err := query(w.db, text)
		if err == nil && !slices.Equal(got, want) {
			err = fmt.Errorf("%s\ngot  %q\nwant %q", text, got, want)
		}
		return err
	})
}

func (w *world) expectState(id string, state store.State) {
	w.Helper()
	w.expectRows("SELECT state FROM alarm WHERE alarm_id = '"+id+"'", string(state))
}

// expectQueueLog finds the alarm's events the way its sender does, through cdr.
func (w *world) expectQueueLog(id string, eventsAndAgents ...string) {
	w.Helper()
	w.expectRows("SELECT event, agent FROM queue_log JOIN cdr ON uniqueid = callid WHERE userfield = '"+id+"' ORDER BY queue_log.id", eventsAndAgents...)
}

// expectMissed checks the phones that did not confirm, and why.
func (w *world) expectMissed(id string, phonesAndOutcomes ...string) {
	w.Helper()
	w.expectRows("SELECT phone, outcome FROM journal JOIN alarm USING (callid) WHERE kind = 'missed' AND alarm_id = '"+id+"' ORDER BY seq", phonesAndOutcomes...)
}

// expectJournalled waits until the alarm's journal has an entry of that kind.
func (w *world) expectJournalled(id string, kind store.Kind) {
	w.Helper()
	w.expectRows("SELECT DISTINCT kind FROM journal JOIN alarm USING (callid) WHERE kind = '"+string(kind)+"' AND alarm_id = '"+id+"'", string(kind))
}
