package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"tocsin/internal/auth"
	"tocsin/internal/store"
)

// addCompletions teaches `tocsin completion` the values of flags, below cmd.
func (a *app) addCompletions(cmd *cobra.Command) {
	fixed := func(values ...string) cobra.CompletionFunc {
		return cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)
	}
	for flag, complete := range map[string]cobra.CompletionFunc{
		"site":  a.completeSites,
		"role":  fixed(words(auth.Roles())...),
		"state": fixed(words(store.States())...),
	} {
		if cmd.LocalFlags().Lookup(flag) != nil {
			_ = cmd.RegisterFlagCompletionFunc(flag, complete) // the flag exists, and has none yet
		}
	}
	for _, child := range cmd.Commands() {
		a.addCompletions(child)
	}
}

func (a *app) completeSites(cmd *cobra.Command, _ []string, _ string) (ids []string, _ cobra.ShellCompDirective) {
	// With no database there is nothing to offer, and nowhere to say so.
	_ = a.withStore(func(_ context.Context, in installation, _ []string) error {
		for _, head := range in.sites.Heads() {
			ids = append(ids, cobra.CompletionWithDesc(head.ID, head.Name))
		}
		return nil
	})(cmd, nil)
	return ids, cobra.ShellCompDirectiveNoFileComp
}

func words[T ~string](values []T) (texts []string) {
	for _, value := range values {
		texts = append(texts, fmt.Sprint(value))
	}
	return texts
}
