package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"tocsin/internal/asterisk"
	"tocsin/internal/store"
)

func (a *app) accessCommand() *cobra.Command {
	return a.siteFlag(family("access", "Let nurse-call software in, with no more rights than it needs", a.sqlAccessCommand(), a.amiAccessCommand()))
}

func (a *app) sqlAccessCommand() *cobra.Command {
	type result struct {
		User       string   `json:"user"`
		Secret     string   `json:"secret"`
		Database   string   `json:"database"`
		Statements []string `json:"statements"`
	}
	var grant store.Grant
	cmd := &cobra.Command{
		Use:   "sql",
		Short: "Print the SQL that creates its MySQL account; with --site, confined to that site",
		Args:  cobra.NoArgs,
		RunE: a.withStore(func(_ context.Context, in installation, _ []string) error {
			if in.cfg.Database == "" {
				return errors.New("SQLite has no accounts; set `database` to a mysql:// URL")
			}
			if a.site == "" && len(in.sites.Sites()) > 1 {
				warn("without --site, this account sees the alarms of every site")
			}
			connection, err := store.MySQLConfig(in.cfg.Database)
			if err != nil {
				return err
			}
			if grant.Site, err = a.siteFilter(in); err != nil {
				return err
			}
			grant.Database, grant.Secret = connection.DBName, rand.Text()
			return show(a, result{grant.User, grant.Secret, grant.Schema(), grant.Statements()}, func() {
				fmt.Printf("-- Run this as the database's administrator. The account uses the database %q.\n", grant.Schema())
				for _, statement := range grant.Statements() {
					fmt.Println(statement + ";")
				}
			})
		}),
	}
	cmd.Flags().StringVar(&grant.User, "user", "nursecall", "the account's name")
	cmd.Flags().StringVar(&grant.Host, "from", "localhost", "the `host` that it connects from")
	return cmd
}

func (a *app) amiAccessCommand() *cobra.Command {
	type result struct {
		Address string `json:"address"`
		User    string `json:"user"`
		Secret  string `json:"secret"`
	}
	return &cobra.Command{
		Use:   "ami",
		Short: "Print its AMI address and login",
		Args:  cobra.NoArgs,
		RunE: a.withStore(func(_ context.Context, in installation, _ []string) error {
			s, err := a.pickSite(in)
			if err != nil {
				return err
			}
			access, err := asterisk.ReadAccess(in.cfg)
			if err != nil {
				return err
			}
			return show(a, result{access.AMI.Address, s.AMI.User, s.AMI.Secret}, func() {
				fmt.Printf("address  %s\nuser     %s\nsecret   %s\nfrom     %v\n", access.AMI.Address, s.AMI.User, s.AMI.Secret, s.AMI.From)
			})
		}),
	}
}
