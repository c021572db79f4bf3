package main

import (
	"context"
	"crypto/rand"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"tocsin/dialplan"
	"tocsin/internal/asterisk"
	"tocsin/internal/config"
)

const externalConfig = `
This configuration still has Tocsin run an Asterisk of its own. To use yours,
put this in tocsin.yaml, with its real address:

    asterisk:
      ari: {url: "http://127.0.0.1:8088", user: %s, secret: %s}
      ami: {address: "127.0.0.1:5038", user: %s, secret: %s}
`

func (a *app) dialplanCommand() *cobra.Command {
	type result struct {
		Files   []string `json:"files"`
		Changed []string `json:"changed"`
	}
	var dir string
	cmd := &cobra.Command{
		Use:   "dialplan",
		Short: "Write the include files for an external Asterisk",
		Args:  cobra.NoArgs,
		RunE: a.withStore(func(_ context.Context, in installation, _ []string) error {
			external := *in.cfg
			external.Asterisk.Managed = false
			if in.cfg.Asterisk.Managed {
				external.Asterisk.ARI = config.ARI{User: "tocsin", Secret: rand.Text()}
				external.Asterisk.AMI = config.AMI{Address: "127.0.0.1:5038", User: "tocsin", Secret: rand.Text()}
			}
			access, err := asterisk.ReadAccess(&external)
			if err != nil {
				return err
			}
			files, err := dialplan.Includes(asterisk.Setup(&external, access, in.sites.Sites()))
			if err != nil {
				return err
			}
			changed, err := asterisk.WriteFiles(dir, files)
			if err != nil {
				return err
			}
			names := slices.Sorted(maps.Keys(files))
			return show(a, result{names, append([]string{}, changed...)}, func() {
				fmt.Printf("Wrote %s (%d changed).\n", filepath.Join(dir, "*_tocsin.conf"), len(changed))
				fmt.Print("Put them in Asterisk's configuration directory, readable by its user. Then add, once,\n\n")
				for _, name := range names {
					fmt.Printf("    #include %-23s at the end of %s\n", name, strings.Replace(name, "_tocsin", "", 1))
				}
				fmt.Print("\nand run: asterisk -rx 'core reload'\n")
				if in.cfg.Asterisk.Managed {
					fmt.Printf(externalConfig, access.ARI.User, access.ARI.Secret, access.AMI.User, access.AMI.Secret)
				}
			})
		}),
	}
	cmd.Flags().StringVar(&dir, "out", ".", "the `directory` to write to")
	return cmd
}
