package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"tocsin/internal/site"
	"tocsin/rules"
)

func (a *app) routeCommand() *cobra.Command {
	var at, origin, alarmType, file string
	var technical bool
	explain := func(s *site.Site) error {
		routing, err := s.WhatIf(at, origin, alarmType, technical)
		if err != nil {
			return fmt.Errorf("--at: %w", err)
		}
		group, _ := s.Plan.Group(routing.Group)
		return show(a, routing, func() { printRoute(routing, group, technical) })
	}
	stored := a.withStore(func(_ context.Context, in installation, _ []string) error {
		s, err := a.pickSite(in)
		if err != nil {
			return err
		}
		return explain(s)
	})
	cmd := &cobra.Command{
		Use:     "route",
		Short:   "Say who would be rung, by which rule, and why the earlier rules lose",
		Example: "  tocsin route --at 2027-01-15T21:00 --origin 101 --type fire",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, args []string) error {
			if file == "" {
				return stored(cmd, args)
			}
			s, _, err := site.Load(file)
			if err != nil {
				return err
			}
			return explain(s)
		},
	}
	cmd.Flags().StringVar(&at, "at", "", "the `moment`, in site time unless it has an offset (default now)")
	cmd.Flags().StringVar(&origin, "origin", "", "the room or device")
	cmd.Flags().StringVar(&alarmType, "type", "", "the alarm's type")
	cmd.Flags().StringVar(&file, "file", "", "try this site `file` instead of the stored site")
	cmd.Flags().BoolVar(&technical, "technical", false, "as a terminal's technical alarm, which rings only by a rule that names its type")
	return a.siteFlag(cmd)
}

func printRoute(r site.Routing, group rules.Group, technical bool) {
	fmt.Print(r.At.Format("Monday 2 January 2006, 15:04 MST"))
	if r.Holiday != "" {
		fmt.Printf(" (holiday: %s)", r.Holiday)
	}
	fmt.Println()
	for _, skip := range r.Skipped {
		fmt.Printf("  rule %d does not match: %s\n", skip.Rule, skip.Reason)
	}
	switch {
	case r.Rule > 0:
		fmt.Printf("  rule %d matches\n", r.Rule)
	case technical:
		fmt.Println("  no rule that names its type matches")
	default:
		fmt.Println("  no rule matches, so default_group applies")
	}
	if len(r.Phones) == 0 {
		fmt.Printf("%s: the alarm is only logged\n", r.Group)
		return
	}
	fmt.Printf("%s: %s (%s, %v each)", r.Group, strings.Join(r.Phones, ", "), group.Mode, group.Ring)
	if group.EscalateTo != "" {
		fmt.Printf(", then %s after round %d", group.EscalateTo, group.EscalateAfter)
	}
	fmt.Println()
}
