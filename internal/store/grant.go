package store

import (
	"fmt"
	"strings"
)

// A Grant describes the MySQL account of a site's nurse-call software.
type Grant struct {
	Database           string // Tocsin's
	User, Host, Secret string // Secret is letters and digits
	// Site, if set, confines the account to that site's rows. It then works
	// in a database of views, named by [Grant.Schema].
	Site string
}

// Schema is the database that the account connects to.
func (g Grant) Schema() string {
	if g.Site == "" {
		return g.Database
	}
	return Clip(g.Database+"_"+strings.ReplaceAll(g.Site, "-", "_"), 64)
}

// Statements returns the SQL, for an administrator to run, that creates the
// account with no more rights than it needs.
func (g Grant) Statements() []string {
	account, schema := quoteName(g.User)+"@"+quoteName(g.Host), quoteName(g.Schema())
	statements := []string{fmt.Sprintf("CREATE USER %s IDENTIFIED BY '%s'", account, g.Secret)}
	if g.Site != "" {
		statements = append(statements, g.siteSchema()...)
	}
	for _, right := range []string{
		"SELECT, INSERT (alarm_id, text, origin, type, site, action) ON %s.alarm_request",
		"SELECT ON %s.cdr",
		"SELECT ON %s.queue_log",
		"EXECUTE ON PROCEDURE %s.tocsin_raise",
		"EXECUTE ON PROCEDURE %s.tocsin_cancel",
		"EXECUTE ON PROCEDURE %s.tocsin_read",
	} {
		statements = append(statements, "GRANT "+fmt.Sprintf(right, schema)+" TO "+account)
	}
	return statements
}

// siteSchema mirrors the tables and procedures under their usual names. The
// procedures ignore their site argument.
func (g Grant) siteSchema() []string {
	names := strings.NewReplacer("$site", quoteName(g.Schema()), "$all", quoteName(g.Database), "$id", "'"+g.Site+"'")
	statements := []string{
		"CREATE DATABASE $site CHARACTER SET utf8mb4",
		"CREATE VIEW $site.alarm_request AS SELECT * FROM $all.alarm_request WHERE site = $id WITH CHECK OPTION",
		"CREATE VIEW $site.cdr AS SELECT * FROM $all.cdr WHERE accountcode = $id",
		"CREATE VIEW $site.queue_log AS SELECT * FROM $all.queue_log WHERE site = $id",
		"CREATE PROCEDURE $site.tocsin_raise(p_alarm_id TEXT, p_text LONGTEXT, p_origin TEXT, p_type TEXT, p_site TEXT) " +
			"CALL $all.tocsin_raise(p_alarm_id, p_text, p_origin, p_type, $id)",
		"CREATE PROCEDURE $site.tocsin_cancel(p_alarm_id TEXT, p_site TEXT) CALL $all.tocsin_cancel(p_alarm_id, $id)",
		"CREATE PROCEDURE $site.tocsin_read(p_alarm_id TEXT, p_site TEXT) CALL $all.tocsin_read(p_alarm_id, $id)",
	}
	for i, statement := range statements {
		statements[i] = names.Replace(statement)
	}
	return statements
}

func quoteName(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }
