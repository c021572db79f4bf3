package main

import (
	"context"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"tocsin/internal/protocol/profile"
	"tocsin/internal/site"
	"tocsin/internal/spreadsheet"
	"tocsin/internal/telecare"
)

func (a *app) terminalCommand() *cobra.Command {
	return a.siteFlag(family("terminal", "List, import and study telecare terminals",
		a.terminalListCommand(), a.importCommand(), a.terminalExportCommand(), a.profileCommand(), a.captureCommand(), a.fitCommand()))
}

func (a *app) terminalListCommand() *cobra.Command {
	return &cobra.Command{Use: "list", Short: "List a site's terminals, and when each was last heard", Args: cobra.NoArgs, RunE: a.withStore(a.listTerminals)}
}

func (a *app) listTerminals(ctx context.Context, in installation, _ []string) error {
	s, err := a.pickSite(in)
	if err != nil {
		return err
	}
	roster, err := telecare.ReadRoster(ctx, in.store)
	if err != nil {
		return err
	}
	statuses, rows := roster.Statuses(s), [][]string{}
	for _, t := range statuses {
		heard := "never"
		if !t.HeardAt.IsZero() {
			heard = t.HeardAt.In(s.Location).Format(time.DateTime)
		}
		if t.Silent {
			heard += "  SILENT"
		}
		rows = append(rows, []string{t.Account, t.Origin, t.Phone, t.Heartbeat, heard})
	}
	return show(a, statuses, func() { printTable("ACCOUNT ORIGIN PHONE HEARTBEAT HEARD", rows) })
}

func (a *app) importCommand() *cobra.Command {
	var replace bool
	var encoding string
	cmd := &cobra.Command{
		Use:   "import FILE",
		Short: "Add and update terminals from a spreadsheet's CSV, all or none",
		Args:  cobra.ExactArgs(1),
		RunE: a.withStore(func(ctx context.Context, in installation, args []string) error {
			s, err := a.pickSite(in)
			if err != nil {
				return err
			}
			_, base := in.sites.Revision(site.Slug(s.Name))
			file, err := os.Open(args[0])
			if err != nil {
				return err
			}
			defer file.Close()
			text, guessed, err := spreadsheet.Recode(file, encoding)
			if err != nil {
				return err
			}
			s, done, err := s.ImportTerminals(args[0], text, replace)
			if err != nil {
				return err
			}
			if guessed {
				done.Warnings = append(done.Warnings, args[0]+" was read as Windows-1252; if `tocsin terminal list` looks wrong, import it again with --encoding")
			}
			includes := in.fingerprint()
			if _, err := in.sites.Apply(ctx, s, author(), base); err != nil {
				return err
			}
			done.Warnings = append(done.Warnings, in.putInForce(ctx, includes)...)
			return show(a, done, func() {
				warn(done.Warnings...)
				fmt.Printf("%d added, %d changed, %d removed; `tocsin export` gives the site file with them\n", done.Added, done.Changed, done.Removed)
			})
		}),
	}
	cmd.Flags().StringVar(&encoding, "encoding", "", "the file's, such as windows-1251, if it is not Unicode or Windows-1252")
	cmd.Flags().BoolVar(&replace, "replace", false, "also remove the terminals that the file lacks")
	return cmd
}

func (a *app) terminalExportCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "export",
		Short: "Print a site's terminals as CSV, without their keys",
		Args:  cobra.NoArgs,
		RunE: a.withStore(func(ctx context.Context, in installation, args []string) error {
			if a.json {
				return a.listTerminals(ctx, in, args)
			}
			s, err := a.pickSite(in)
			if err != nil {
				return err
			}
			return s.ExportTerminals(os.Stdout)
		}),
	}
}

func (a *app) profileCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "profile NAME",
		Short:   "Print a built-in profile, to start one's own from",
		Example: "  tocsin terminal profile neat > profiles/acme.yaml",
		Args:    cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			source, ok := profile.Source(args[0])
			if !ok {
				return fmt.Errorf("there is no built-in profile %q; there are %v", args[0], profile.Names(""))
			}
			return show(a, map[string]string{"name": args[0], "yaml": string(source)}, func() { fmt.Print(string(source)) })
		},
	}
}
