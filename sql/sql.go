// Package sql embeds Tocsin's schema. A released migration is never edited.
package sql

import "embed"

// Migrations holds a directory of goose migrations for each dialect, "mysql"
// and "sqlite". A version number means the same tables in both.
//
//go:embed mysql/*.sql sqlite/*.sql
var Migrations embed.FS

// Doorbell creates the MySQL trigger that wakes Tocsin on a new request. It is
// no migration, because Tocsin also works where it may not create triggers.
//
//go:embed doorbell.sql
var Doorbell string
