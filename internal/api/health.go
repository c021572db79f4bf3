package api

import (
	"cmp"
	"context"
	"slices"
	"time"

	"tocsin/internal/auth"
	"tocsin/internal/pbx"
	"tocsin/internal/store"
	"tocsin/internal/telecare"
)

type health struct {
	Asterisk  condition         `json:"asterisk"`
	Database  condition         `json:"database"`
	Trunks    []lineState       `json:"trunks"`
	Phones    []lineState       `json:"phones"`
	Terminals []telecare.Status `json:"terminals"`
}

type condition struct {
	OK bool `json:"ok"`
}

type lineState struct {
	Number string `json:"number,omitempty"`
	Name   string `json:"name"`
	State  string `json:"state" enum:"online,offline,unknown"`
}

func (a *API) healthRoutes() {
	handle(a, route{id: "site-health", pattern: "GET /site/health", summary: "The state of Asterisk, the database, trunks, phones and terminals", role: auth.Viewer},
		func(ctx context.Context, who caller, _ *InSite) (*reply[health], error) {
			return respond(a.health(ctx, who), nil)
		})
	handle(a, route{id: "list-faults", pattern: "GET /faults", summary: "The open faults", role: auth.Viewer},
		func(ctx context.Context, who caller, _ *InSite) (*reply[listing[store.Fault]], error) {
			return listed(a.faults(ctx, who))
		})
	handle(a, route{id: "clear-fault", pattern: "DELETE /faults/{id}", summary: "Close a fault that has been dealt with", role: auth.Operator},
		func(ctx context.Context, who caller, in *struct {
			InSite
			ID int64 `path:"id"`
		}) (*nothing, error) {
			faults, err := a.faults(ctx, who)
			if !slices.ContainsFunc(faults, func(f store.Fault) bool { return f.ID == in.ID }) {
				return nil, cmp.Or(err, store.ErrNotFound)
			}
			a.Log.Info("a fault was cleared", "id", in.ID, "by", who.author())
			return nil, a.Store.Write(ctx, func(q store.Queries) error { return q.ClearFaults(ctx, []int64{in.ID}) })
		})
}

// faults includes those of no known site, for whoever may see every site there is.
func (a *API) faults(ctx context.Context, who caller) ([]store.Fault, error) {
	faults, err := a.Store.OpenFaults(ctx)
	seesAll := who.Owner.AllSites || len(a.Sites.Sites()) == 1
	return slices.DeleteFunc(faults, func(f store.Fault) bool { return f.Site != who.siteID && (f.Site != "" || !seesAll) }), err
}

// health never fails: what cannot be found out is unknown.
func (a *API) health(ctx context.Context, who caller) health {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	h := health{Trunks: []lineState{}, Phones: []lineState{}}
	h.Asterisk.OK, h.Database.OK = a.Server.Health()
	var endpoints map[string]string
	if h.Asterisk.OK {
		endpoints, _ = a.Server.Endpoints(ctx)
	}
	state := func(endpoint string) string { return cmp.Or(endpoints[endpoint], "unknown") }
	for _, trunk := range who.site.Trunks {
		h.Trunks = append(h.Trunks, lineState{Name: trunk.Name, State: state(pbx.TrunkConfig(trunk).Endpoint(who.siteID))})
	}
	for _, phone := range who.site.Phones {
		h.Phones = append(h.Phones, lineState{phone.Number, phone.Name, state(phone.User)})
	}
	var roster telecare.Roster
	if h.Database.OK && len(who.site.Terminals) > 0 {
		roster, _ = telecare.ReadRoster(ctx, a.Store)
	}
	h.Terminals = roster.Statuses(who.site)
	return h
}
