package api

import (
	"context"
	"crypto/rand"
	"fmt"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"tocsin/internal/alarm"
	"tocsin/internal/auth"
	"tocsin/internal/store"
)

type newAlarm struct {
	ID     string `json:"id" doc:"Unique in the site. The same id again is the same alarm, and answers 200."`
	Origin string `json:"origin,omitempty"`
	Type   string `json:"type,omitempty"`
	Text   string `json:"text,omitempty"`
}

type raised struct {
	Status int
	Body   store.Alarm
}

type alarmStory struct {
	store.Alarm
	Journal []store.Entry `json:"journal"`
}

type testCall struct {
	Group string `json:"group"`
}

type oneAlarm struct {
	InSite
	ID string `path:"id" maxLength:"190"`
}

func (a *API) alarmRoutes() {
	handle(a, route{id: "raise-alarm", pattern: "POST /alarms", summary: "Raise an alarm; it is stored before the answer", role: auth.Operator, status: http.StatusCreated},
		func(ctx context.Context, who caller, in *struct {
			InSite
			Body newAlarm
		}) (*raised, error) {
			receipt, err := a.request(ctx, who, store.Request{ID: in.Body.ID, Origin: in.Body.Origin, Type: in.Body.Type, Text: in.Body.Text})
			if receipt.Duplicate {
				return &raised{http.StatusOK, receipt.Alarm}, err
			}
			return &raised{http.StatusCreated, receipt.Alarm}, err
		})
	handle(a, route{id: "get-alarm", pattern: "GET /alarms/{id}", summary: "An alarm and its timeline", role: auth.Viewer},
		func(ctx context.Context, who caller, in *oneAlarm) (*reply[alarmStory], error) {
			found, err := a.Store.Alarm(ctx, who.siteID, in.ID)
			if err != nil {
				return nil, err
			}
			journal, err := a.Store.Journal(ctx, found.CallID)
			return respond(alarmStory{found, journal}, err)
		})
	handle(a, route{id: "confirm-alarm", pattern: "POST /alarms/{id}/confirm", summary: "Confirm an alarm in your own name, and stop its phones", role: auth.Operator},
		a.ender("confirm", store.Confirmed))
	handle(a, route{id: "cancel-alarm", pattern: "POST /alarms/{id}/cancel", summary: "Cancel an alarm, and stop its phones", role: auth.Operator},
		a.ender("cancel", store.Cancelled))
	handle(a, route{id: "test-group", pattern: "POST /site/test-calls", summary: "Ring one round of a group, as a test", role: auth.Supervisor, status: http.StatusCreated},
		func(ctx context.Context, who caller, in *struct {
			InSite
			Body testCall
		}) (*reply[store.Alarm], error) {
			group, ok := who.site.Plan.Group(in.Body.Group)
			if !ok {
				return nil, huma.Error422UnprocessableEntity(fmt.Sprintf("there is no group named %.80q", in.Body.Group))
			}
			receipt, err := a.request(ctx, who, store.Request{ID: "test-" + strings.ToLower(rand.Text()[:8]), Type: "test", TestGroup: group.Name,
				Note: "a test call by " + who.author()})
			return respond(receipt.Alarm, err)
		})
}

// ender makes the handler that brings an alarm to a state. Doing so twice is no error.
func (a *API) ender(action string, state store.State) func(context.Context, caller, *oneAlarm) (*reply[store.Alarm], error) {
	return func(ctx context.Context, who caller, in *oneAlarm) (*reply[store.Alarm], error) {
		if _, err := a.Users.Store.Alarm(ctx, who.siteID, in.ID); err != nil { // where no report is ahead of it
			return nil, err
		}
		receipt, err := a.request(ctx, who, store.Request{Action: action, ID: in.ID})
		switch got := receipt.Alarm.State; {
		case err != nil:
			return nil, err
		case got == store.Ringing:
			return nil, huma.Error503ServiceUnavailable("the alarm is not yet stored as " + string(state) + "; try again")
		case got != state:
			return nil, huma.Error409Conflict("the alarm is already " + string(got))
		}
		return respond(receipt.Alarm, nil)
	}
}

func (a *API) request(ctx context.Context, who caller, request store.Request) (alarm.Receipt, error) {
	request.Site, request.By = who.siteID, who.author()
	receipts, err := a.Alarms.Accept(ctx, alarm.FromAPI, request)
	if err != nil {
		return alarm.Receipt{}, err
	}
	if receipts[0].Rejected != "" {
		return alarm.Receipt{}, huma.Error422UnprocessableEntity(receipts[0].Rejected)
	}
	return receipts[0], nil
}
