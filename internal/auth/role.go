// Package auth knows who a user is and what they may do.
package auth

import (
	"slices"

	"tocsin/internal/store"
)

// A Role may do all that those before it may.
type Role string

// The roles.
const (
	Viewer     Role = "viewer"     // sees alarms, history and rules
	Operator   Role = "operator"   // raises, confirms and cancels alarms
	Supervisor Role = "supervisor" // edits who is rung
	Admin      Role = "admin"      // edits lines, users and webhooks, and sees secrets
)

// Roles lists them in order.
func Roles() []Role { return []Role{Viewer, Operator, Supervisor, Admin} }

// Has reports whether an account has at least that role.
func Has(account store.Account, role Role) bool {
	return slices.Index(Roles(), Role(account.Role)) >= slices.Index(Roles(), role)
}

// Sees reports whether an account's role holds in a site.
func Sees(account store.Account, siteID string) bool {
	return account.AllSites || slices.Contains(account.Sites, siteID)
}

// Manages reports whether admin may see and change other: only if other has no
// site that admin lacks.
func Manages(admin, other store.Account) bool {
	beyond := func(siteID string) bool { return !Sees(admin, siteID) }
	return Has(admin, Admin) && (admin.AllSites || !other.AllSites && !slices.ContainsFunc(other.Sites, beyond))
}
