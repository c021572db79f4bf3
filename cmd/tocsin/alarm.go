package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"tocsin/internal/alarm"
	"tocsin/internal/config"
	"tocsin/internal/site"
	"tocsin/internal/store"
	"tocsin/internal/textfile"
)

func (a *app) alarmCommand() *cobra.Command {
	return a.siteFlag(family("alarm", "Raise, cancel and follow alarms",
		a.raiseCommand(), a.cancelCommand(), a.listCommand(), a.showCommand(), a.watchCommand()))
}

func (a *app) raiseCommand() *cobra.Command {
	var id, origin, alarmType, text string
	cmd := &cobra.Command{
		Use:     "raise",
		Short:   "Raise an alarm; the same id twice is one alarm",
		Example: `  tocsin alarm raise --id X --origin 101 --type fire --text "Fire in room 101"`,
		Args:    cobra.NoArgs,
	}
	cmd.RunE = a.withConfig(func(ctx context.Context, cfg *config.Config, _ []string) error {
		if !cmd.Flags().Changed("id") {
			id = "cli-" + strings.ToLower(rand.Text()[:8])
		}
		// JSON would mangle what a Latin-1 terminal sends.
		return a.request(ctx, cfg, store.Request{ID: textfile.Repair(id), Origin: textfile.Repair(origin),
			Type: textfile.Repair(alarmType), Text: textfile.Repair(text)})
	})
	cmd.Flags().StringVar(&id, "id", "", "the alarm's id (default a new one)")
	cmd.Flags().StringVar(&origin, "origin", "", "the room or device")
	cmd.Flags().StringVar(&alarmType, "type", "", "the alarm's type")
	cmd.Flags().StringVar(&text, "text", "", "what to say (default the type and origin)")
	cmd.MarkFlagsOneRequired("id", "origin", "type", "text")
	return cmd
}

func (a *app) cancelCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "cancel ID", Short: "Stop an alarm that is ringing"}
	id := alarmIDArgument(cmd)
	cmd.RunE = a.withConfig(func(ctx context.Context, cfg *config.Config, _ []string) error {
		return a.request(ctx, cfg, store.Request{Action: "cancel", ID: *id})
	})
	return cmd
}

// alarmIDArgument lets cmd take an id as its argument or, like raise, as --id.
func alarmIDArgument(cmd *cobra.Command) *string {
	id := cmd.Flags().String("id", "", "the alarm's id, instead of the argument")
	cmd.Args = func(_ *cobra.Command, args []string) error {
		if len(args) > 1 || (len(args) == 1) == (*id != "") {
			return errors.New("give one alarm id")
		}
		*id = textfile.Repair(*id + strings.Join(args, ""))
		return nil
	}
	return id
}

func (a *app) request(ctx context.Context, cfg *config.Config, request store.Request) error {
	request.Site = a.site
	receipt, err := serverOf(cfg).Request(ctx, request)
	if err != nil {
		return err
	}
	if receipt.Remark != "" {
		warn(receipt.Remark)
	}
	return show(a, []store.Alarm{receipt.Alarm}, func() {
		fmt.Printf("alarm %s is %s (%s)\n", receipt.Alarm.ID, receipt.Alarm.State, receipt.Alarm.Group)
	})
}

func (a *app) listCommand() *cobra.Command {
	var state string
	var limit int
	cmd := &cobra.Command{
		Use:   "list",
		Short: "List alarms, newest first",
		Args:  cobra.NoArgs,
		RunE: a.withStore(func(ctx context.Context, in installation, _ []string) (err error) {
			filter := store.AlarmFilter{State: store.State(state), Limit: limit + 1}
			states := store.States()
			if state != "" && !slices.Contains(states, filter.State) {
				return fmt.Errorf("--state %q is none of %v", state, states)
			}
			if limit < 1 || limit > 1_000_000 {
				return errors.New("--limit must be from 1 to 1000000")
			}
			if filter.Site, err = a.siteFilter(in); err != nil {
				return err
			}
			alarms, err := in.store.Alarms(ctx, filter)
			if err != nil {
				return err
			}
			if len(alarms) > limit {
				alarms = alarms[:limit]
				warn(fmt.Sprintf("only the newest %d are shown; --limit shows more", limit))
			}
			return show(a, alarms, func() {
				var rows [][]string
				for _, x := range alarms {
					rows = append(rows, []string{in.siteTime(x.Site, x.RaisedAt).Format(time.DateTime), x.Site, x.ID,
						x.Origin, x.Type, string(x.State), x.Group, x.ConfirmedBy})
				}
				printTable("RAISED SITE ID ORIGIN TYPE STATE GROUP BY", rows)
			})
		}),
	}
	cmd.Flags().StringVar(&state, "state", "", "only alarms in this state")
	cmd.Flags().IntVar(&limit, "limit", 1000, "at most this many")
	return cmd
}

func (a *app) showCommand() *cobra.Command {
	type story struct {
		store.Alarm
		Journal []store.Entry `json:"journal"`
	}
	cmd := &cobra.Command{Use: "show ID", Short: "Tell an alarm's story"}
	id := alarmIDArgument(cmd)
	cmd.RunE = a.withStore(func(ctx context.Context, in installation, _ []string) error {
		s, err := a.pickSite(in)
		if err != nil {
			return err
		}
		x, err := in.store.Alarm(ctx, site.Slug(s.Name), strings.TrimSpace(*id))
		if errors.Is(err, store.ErrNotFound) {
			return fmt.Errorf("site %s has no alarm %q", s.Name, *id)
		} else if err != nil {
			return err
		}
		journal, err := in.store.Journal(ctx, x.CallID)
		if err != nil {
			return err
		}
		return show(a, story{x, journal}, func() {
			fmt.Printf("alarm %s is %s\n%q\nfrom %s on %s; callid %s\n\n", x.ID, x.State, x.Text, x.Source,
				x.RaisedAt.In(s.Location).Format("Monday 2 January 2006 (MST)"), x.CallID)
			for _, entry := range journal {
				fmt.Printf("%s  %s\n", entry.At.In(s.Location).Format(clockLayout), alarm.Describe(x, entry))
			}
		})
	})
	return cmd
}

func (a *app) watchCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "watch",
		Short: "Print what happens to alarms, as it happens",
		Args:  cobra.NoArgs,
		RunE: a.withStore(func(ctx context.Context, in installation, _ []string) error {
			only, err := a.siteFilter(in)
			if err != nil {
				return err
			}
			watch, err := serverOf(in.cfg).Watch(ctx)
			if err != nil {
				return err
			}
			defer watch.Close()
			fmt.Fprintln(os.Stderr, "watching; press Ctrl-C to stop")
			for err == nil {
				var u alarm.Update
				if u, err = watch.Next(); err == nil && (only == "" || only == u.Alarm.Site) {
					err = show(a, u, func() {
						fmt.Printf("%s  %s  %s  %s\n", in.siteTime(u.Alarm.Site, u.Entry.At).Format(clockLayout),
							u.Alarm.Site, u.Alarm.ID, alarm.Describe(u.Alarm, u.Entry))
					})
				}
			}
			if ctx.Err() != nil {
				return nil
			}
			return err
		}),
	}
}
