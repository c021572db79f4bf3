package api

import (
	"context"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"tocsin/internal/auth"
	"tocsin/internal/spreadsheet"
	"tocsin/internal/store"
)

// Days is a run of the site's days, with both ends included.
type Days struct {
	From string `query:"from" format:"date" doc:"The first day, on the site's clock."`
	To   string `query:"to" format:"date" doc:"The last day."`
}

// Filter picks out alarms.
type Filter struct {
	InSite
	Days
	State  string `query:"state" enum:"ringing,confirmed,unanswered,cancelled,logged"`
	Origin string `query:"origin" maxLength:"80"`
	Type   string `query:"type" maxLength:"80"`
	Group  string `query:"group" maxLength:"80"`
	Text   string `query:"q" maxLength:"200" doc:"Part of the id, the text or who confirmed."`
}

func (f Filter) search(who caller) store.Search {
	s := store.Search{Site: who.siteID, State: f.State, Origin: strings.TrimSpace(f.Origin), Type: strings.TrimSpace(f.Type),
		Group: strings.TrimSpace(f.Group), Text: strings.TrimSpace(f.Text)}
	s.From, _ = time.ParseInLocation(time.DateOnly, f.From, who.site.Location) // checked already, or empty
	if last, err := time.ParseInLocation(time.DateOnly, f.To, who.site.Location); err == nil {
		s.Until = last.AddDate(0, 0, 1)
	}
	return s
}

const cursorFormat = "%d.%d"

func (a *API) historyRoutes() {
	handle(a, route{id: "list-alarms", pattern: "GET /alarms", summary: "Search alarms, newest first", role: auth.Viewer},
		func(ctx context.Context, who caller, in *struct {
			Filter
			Limit  int    `query:"limit" minimum:"1" maximum:"1000" default:"50"`
			Cursor string `query:"cursor" doc:"The next of the page before. A page of a text search may be short, or empty, and still have one."`
		}) (*reply[listing[store.Alarm]], error) {
			search := in.search(who)
			if search.Limit = in.Limit; in.Cursor != "" {
				var micros int64
				if _, err := fmt.Sscanf(in.Cursor, cursorFormat, &micros, &search.After.Row); err != nil {
					return nil, huma.Error422UnprocessableEntity("the cursor is not the next of an earlier page")
				}
				search.After.RaisedAt = time.UnixMicro(micros)
			}
			alarms, next, err := a.Store.SearchAlarms(ctx, search)
			page := listing[store.Alarm]{Items: alarms}
			if next.Row != 0 {
				page.Next = fmt.Sprintf(cursorFormat, next.RaisedAt.UnixMicro(), next.Row)
			}
			return respond(page, err)
		})
	handle(a, route{id: "export-alarms", pattern: "GET /alarms.csv", summary: "The same as CSV for a spreadsheet, on the site's clock", role: auth.Viewer},
		func(_ context.Context, who caller, in *struct {
			Filter
			Separator string `query:"separator" enum:"comma,semicolon" default:"comma" doc:"Excel expects semicolon where the decimal mark is a comma."`
		}) (*huma.StreamResponse, error) {
			if !a.limits.exports.take(who.Owner.Name) {
				return nil, tooMany("other exports are running; try again when they have finished", "10")
			}
			return &huma.StreamResponse{Body: func(ctx huma.Context) {
				defer a.limits.exports.leave(who.Owner.Name)
				r, w := humago.Unwrap(ctx)
				w.Header().Set("Content-Type", "text/csv; charset=utf-8")
				w.Header().Set("Content-Disposition", `attachment; filename="alarms-`+who.siteID+`.csv"`)
				if a.writeCSV(r.Context(), w, who, in.search(who), map[string]rune{"comma": ',', "semicolon": ';'}[in.Separator]) != nil {
					panic(http.ErrAbortHandler) // half a file must not pass for a whole one
				}
			}}, nil
		})
	handle(a, route{id: "response-times", pattern: "GET /reports/response-times", summary: "Response times by hour, group and origin", role: auth.Viewer}, a.responseTimes)
}

func (a *API) writeCSV(ctx context.Context, w http.ResponseWriter, who caller, search store.Search, separator rune) error {
	out, clock := spreadsheet.NewWriter(w, separator), func(t time.Time) string {
		if t.IsZero() {
			return ""
		}
		return t.In(who.site.Location).Format(time.DateTime)
	}
	rows := [][]string{{"raised", "origin", "type", "text", "state", "group", "confirmed_by", "ended", "response_seconds", "source", "id"}}
	for search.Limit = 1000; ; rows = nil {
		alarms, next, err := a.Store.SearchAlarms(ctx, search)
		if err != nil {
			return err
		}
		for _, x := range alarms {
			response := ""
			if x.State == store.Confirmed { // whole seconds, which need no decimal mark
				response = strconv.Itoa(int(x.EndedAt.Sub(x.RaisedAt).Round(time.Second) / time.Second))
			}
			rows = append(rows, []string{clock(x.RaisedAt), x.Origin, x.Type, x.Text, string(x.State), x.Group, x.ConfirmedBy, clock(x.EndedAt), response, x.Source, x.ID})
		}
		_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(requestTimeout)) // a failure shows in Write
		if err := out.Write(rows...); err != nil || next.Row == 0 {
			return err
		}
		search.After = next
	}
}
