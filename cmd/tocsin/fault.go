package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"tocsin/internal/store"
)

func (a *app) faultCommand() *cobra.Command {
	list := &cobra.Command{
		Use:   "list",
		Short: "List the open faults",
		Args:  cobra.NoArgs,
		RunE: a.withStore(func(ctx context.Context, in installation, _ []string) error {
			faults, err := a.openFaults(ctx, in)
			if err != nil {
				return err
			}
			return show(a, faults, func() {
				var rows [][]string
				for _, f := range faults {
					rows = append(rows, []string{strconv.FormatInt(f.ID, 10), in.siteTime(f.Site, f.SeenAt).Format(time.DateTime),
						strconv.FormatInt(f.Times, 10), f.Site, f.Kind, f.Subject, strings.Join(strings.Fields(f.Message), " ")})
				}
				printTable("ID LAST TIMES SITE KIND SUBJECT MESSAGE", rows)
			})
		}),
	}

	var all bool
	dismiss := &cobra.Command{
		Use:   "clear ID... | --all",
		Short: "Close faults that have been dealt with",
		RunE: a.withStore(func(ctx context.Context, in installation, args []string) error {
			if all == (len(args) > 0) {
				return errors.New("give either fault ids or --all")
			}
			faults, err := a.openFaults(ctx, in)
			if err != nil {
				return err
			}
			cleared := []int64{}
			for _, f := range faults {
				if all || slices.Contains(args, strconv.FormatInt(f.ID, 10)) {
					cleared = append(cleared, f.ID)
				}
			}
			if len(cleared) < len(args) {
				return fmt.Errorf("not all of %v are open faults; see `tocsin fault list`", args)
			}
			if err := in.store.ClearFaults(ctx, cleared); err != nil {
				return err
			}
			return show(a, map[string][]int64{"cleared": cleared}, func() { fmt.Printf("%d cleared\n", len(cleared)) })
		}),
	}
	dismiss.Flags().BoolVar(&all, "all", false, "every open fault")
	return a.siteFlag(family("fault", "See what could not be delivered", list, dismiss))
}

func (a *app) openFaults(ctx context.Context, in installation) ([]store.Fault, error) {
	only, err := a.siteFilter(in)
	if err != nil {
		return nil, err
	}
	faults, err := in.store.OpenFaults(ctx)
	return slices.DeleteFunc(faults, func(f store.Fault) bool { return only != "" && f.Site != only }), err
}
