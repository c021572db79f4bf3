package main

import (
	"bufio"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"tocsin/internal/auth"
	"tocsin/internal/site"
	"tocsin/internal/store"
)

func (a *app) userCommand() *cobra.Command {
	list := &cobra.Command{
		Use: "list", Short: "List the users", Args: cobra.NoArgs,
		RunE: a.withStore(func(ctx context.Context, in installation, _ []string) error {
			accounts, err := in.store.Accounts(ctx)
			if err != nil {
				return err
			}
			return show(a, accounts, func() {
				var rows [][]string
				for _, account := range accounts {
					rows = append(rows, []string{account.Name, account.Role, cmp.Or(strings.Join(account.Sites, ", "), "all")})
				}
				printTable("NAME ROLE SITES", rows)
			})
		}),
	}
	remove := &cobra.Command{
		Use: "remove NAME", Short: "Delete a user, with their sessions and tokens", Args: cobra.ExactArgs(1),
		RunE: a.withUser(func(ctx context.Context, users *auth.Users, account store.Account, _ []string) error {
			if err := users.Remove(ctx, account.Name); err != nil {
				return err
			}
			return show(a, map[string]string{"removed": account.Name}, func() { fmt.Printf("user %s: removed\n", account.Name) })
		}),
	}
	var password passwordSource
	reset := password.register(&cobra.Command{
		Use: "password NAME", Short: "Give a user a new password, and end their sessions", Args: cobra.ExactArgs(1),
		RunE: a.withUser(func(ctx context.Context, users *auth.Users, account store.Account, _ []string) error {
			return a.setPassword(password, func(secret string) (store.Account, error) {
				return account, users.SetPassword(ctx, account.Name, secret, "")
			})
		}),
	})
	return family("user", "Manage who can use the console and the API", a.addUserCommand(), list, reset, remove)
}

func (a *app) addUserCommand() *cobra.Command {
	var role string
	var names []string
	var password passwordSource
	cmd := password.register(&cobra.Command{
		Use: "add NAME", Short: "Add a user", Example: "  tocsin user add head-nurse --role supervisor --site residencia", Args: cobra.ExactArgs(1),
		RunE: a.withStore(func(ctx context.Context, in installation, args []string) error {
			account := store.Account{Name: args[0], Role: role, AllSites: len(names) == 0, Sites: []string{}}
			for _, name := range names {
				if account.Sites = append(account.Sites, site.Slug(name)); in.sites.ByID(site.Slug(name)) == nil {
					return fmt.Errorf("there is no site named %q; see `tocsin site list`", name)
				}
			}
			return a.setPassword(password, func(secret string) (store.Account, error) {
				return (&auth.Users{Store: in.store}).Add(ctx, account, secret)
			})
		}),
	})
	cmd.Flags().StringVar(&role, "role", "", "viewer, operator, supervisor or admin")
	cmd.Flags().StringArrayVar(&names, "site", nil, "a site that the role holds in; repeat it for more (default all)")
	_ = cmd.MarkFlagRequired("role") // it exists
	return cmd
}

// passwordSource keeps passwords off the command line, where others could see them.
type passwordSource struct{ stdin bool }

func (p *passwordSource) register(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().BoolVar(&p.stdin, "password-stdin", false, "read the password from standard input, instead of making one up")
	return cmd
}

func (a *app) setPassword(source passwordSource, set func(password string) (store.Account, error)) error {
	result := struct {
		store.Account
		Password string `json:"password,omitempty"`
	}{Password: strings.ToLower(rand.Text()[:20])}
	password := result.Password
	if source.stdin {
		line, _ := bufio.NewReader(io.LimitReader(os.Stdin, 4096)).ReadString('\n') // it need not end the line
		if password, result.Password = strings.TrimRight(line, "\r\n"), ""; password == "" {
			return errors.New("there is no password on standard input")
		}
	}
	var err error
	if result.Account, err = set(password); err != nil {
		return err
	}
	return show(a, result, func() {
		fmt.Printf("user      %s (%s)\n", result.Name, result.Role)
		if result.Password != "" {
			fmt.Printf("password  %s\n", result.Password)
		}
	})
}

// withUser makes a command whose first argument is a user's name.
func (a *app) withUser(run func(ctx context.Context, users *auth.Users, account store.Account, rest []string) error) runner {
	return a.withStore(func(ctx context.Context, in installation, args []string) error {
		account, err := in.store.Account(ctx, auth.Normalise(args[0]))
		if errors.Is(err, store.ErrNotFound) {
			return fmt.Errorf("there is no user %q; see `tocsin user list`", args[0])
		} else if err != nil {
			return err
		}
		return run(ctx, &auth.Users{Store: in.store}, account, args[1:])
	})
}

func (a *app) tokenCommand() *cobra.Command {
	add := &cobra.Command{
		Use: "add USER NAME", Short: "Make an API token with a user's rights; it is shown only now", Args: cobra.ExactArgs(2),
		RunE: a.withUser(func(ctx context.Context, users *auth.Users, account store.Account, rest []string) error {
			token, secret, err := users.NewToken(ctx, account, rest[0])
			if err != nil {
				return err
			}
			return show(a, map[string]string{"id": token.ID, "token": secret}, func() { fmt.Println(secret) })
		}),
	}
	list := &cobra.Command{
		Use: "list USER", Short: "List a user's tokens", Args: cobra.ExactArgs(1),
		RunE: a.withUser(func(ctx context.Context, users *auth.Users, account store.Account, _ []string) error {
			tokens, err := users.Store.Tokens(ctx, account.Name)
			if err != nil {
				return err
			}
			return show(a, tokens, func() {
				var rows [][]string
				for _, token := range tokens {
					rows = append(rows, []string{token.ID, token.CreatedAt.Local().Format(time.DateTime), token.Name})
				}
				printTable("ID CREATED NAME", rows)
			})
		}),
	}
	revoke := &cobra.Command{
		Use: "revoke USER ID", Short: "Revoke a token", Args: cobra.ExactArgs(2),
		RunE: a.withUser(func(ctx context.Context, users *auth.Users, account store.Account, rest []string) error {
			if err := users.Revoke(ctx, account.Name, rest[0]); err != nil {
				return fmt.Errorf("token %q of %s: %w", rest[0], account.Name, err)
			}
			return show(a, map[string]string{"revoked": rest[0]}, func() { fmt.Printf("token %s: revoked\n", rest[0]) })
		}),
	}
	return family("token", "Manage API tokens", add, list, revoke)
}
