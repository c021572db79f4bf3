package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/go-sql-driver/mysql"
	"github.com/pressly/goose/v3"
	_ "modernc.org/sqlite" // registers the driver

	"tocsin/internal/filelock"
	schema "tocsin/sql"
)

// Open connects to the mysql:// URL database, or to SQLite in dataDir if that
// is empty, and brings its schema up to date.
func Open(ctx context.Context, database, dataDir string) (*Store, error) {
	if err := os.MkdirAll(dataDir, 0o700); err != nil {
		return nil, fmt.Errorf("data_dir: %w", err)
	}
	s, err := connect(database, dataDir)
	if err != nil {
		return nil, fmt.Errorf("database: %w", err)
	}
	s.reconnect = func() (*Store, error) { return connect(database, dataDir) }
	if err := s.migrate(ctx, dataDir); err != nil {
		_ = s.Close()
		return nil, fmt.Errorf("database %s: %w", s, err)
	}
	return s, nil
}

// ServerDown reports whether err means that the database server is down,
// frozen or still starting, which waiting may cure.
func ServerDown(err error) bool {
	_, network := errors.AsType[*net.OpError](err)
	return network || errors.Is(err, mysql.ErrInvalidConn) || errors.Is(err, context.DeadlineExceeded)
}

func connect(database, dataDir string) (*Store, error) {
	if database == "" {
		return connectSQLite(filepath.Join(dataDir, "tocsin.db"))
	}
	config, err := MySQLConfig(database)
	if err != nil {
		return nil, err
	}
	connector, err := mysql.NewConnector(config)
	if err != nil {
		return nil, err
	}
	db := sql.OpenDB(connector)
	db.SetMaxOpenConns(16)
	db.SetMaxIdleConns(16)
	name := fmt.Sprintf("mysql://%s@%s/%s", config.User, config.Addr, config.DBName)
	return &Store{Queries: Queries{db, true}, db: db, name: name}, nil
}

func connectSQLite(path string) (*Store, error) {
	// Sites hold secrets, so the file is private from the start. Opening one
	// that exists would, on closing, drop this process's locks on it.
	if file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL, 0o600); err == nil {
		_ = file.Close()
	}
	dsn := url.URL{Scheme: "file", Path: path, RawQuery: url.Values{
		"_txlock": {"immediate"},
		"_pragma": {"busy_timeout(5000)", "journal_mode(WAL)", "synchronous(FULL)"},
	}.Encode()}
	db, err := sql.Open("sqlite", dsn.String())
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(4)
	db.SetMaxIdleConns(4)
	return &Store{Queries: Queries{conn: db}, db: db, name: path, writer: make(chan struct{}, 1)}, nil
}

// MySQLConfig reads mysql://user:secret@host:port/name. The query may hold
// socket=PATH, and tls=true, skip-verify or preferred.
func MySQLConfig(database string) (*mysql.Config, error) {
	u, err := url.Parse(database)
	if err != nil {
		return nil, errors.New("not a mysql:// URL") // the parser's error would show the password
	}
	config := mysql.NewConfig()
	config.User = u.User.Username()
	config.Passwd, _ = u.User.Password()
	config.Net, config.Addr = "tcp", net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), "3306"))
	config.DBName = strings.TrimPrefix(u.Path, "/")
	for option, values := range u.Query() {
		switch option {
		case "socket":
			config.Net, config.Addr = "unix", values[0]
		case "tls":
			config.TLSConfig = values[0]
		default:
			return nil, fmt.Errorf("unknown option %q in the URL; there are socket and tls", option)
		}
	}
	config.Collation = "utf8mb4_general_ci"
	config.InterpolateParams = true // one round trip a statement instead of three
	config.Timeout = 3 * time.Second
	config.ReadTimeout, config.WriteTimeout = time.Minute, time.Minute
	config.Params = map[string]string{"innodb_lock_wait_timeout": "1", "autocommit": "1"}
	config.Logger = &mysql.NopLogger{} // every error is also returned
	return config, nil
}

func (s *Store) migrate(ctx context.Context, dataDir string) error {
	// A server and a command started together must not both migrate.
	lock, err := filelock.Wait(filepath.Join(dataDir, "migrate.lock"))
	if err != nil {
		return err
	}
	defer lock.Close()

	dialect, dir := goose.DialectSQLite3, "sqlite"
	if s.mysql {
		dialect, dir = goose.DialectMySQL, "mysql"
	}
	migrations, err := fs.Sub(schema.Migrations, dir)
	if err != nil {
		return err
	}
	provider, err := goose.NewProvider(dialect, s.db, migrations, goose.WithTableName("tocsin_migration"))
	if err != nil {
		return err
	}
	greeting, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	if err := s.db.PingContext(greeting); errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("the server does not answer: %w", err)
	} else if err != nil {
		return err
	}
	if _, err := provider.Up(ctx); err != nil {
		return err
	}
	current, newest, err := provider.GetVersions(ctx)
	if err != nil {
		return err
	}
	if current > newest {
		return fmt.Errorf("a newer Tocsin wrote it (schema %d; this one knows %d): upgrade Tocsin", current, newest)
	}
	return s.checkTables(ctx)
}

// checkTables notices a table of one of our names that another program made,
// such as Asterisk's own cdr. Otherwise the first alarm would find out.
func (s *Store) checkTables(ctx context.Context) error {
	for table, columns := range map[string]string{
		"site": "id, name, revision, removed", "alarm": alarmColumns, "journal": entryColumns, "fault": faultColumns,
		"alarm_request": "action, state, callid", "cdr": cdrColumns, "account": accountColumns, "outbox": letterColumns,
		"webhook": webhookColumns, "terminal": "known_at, heard_at", "queue_log": queueLogColumns,
	} {
		if _, err := list(ctx, s.Queries, itself[int], "SELECT "+columns+" FROM "+table+" LIMIT 0"); err != nil {
			return fmt.Errorf("table %s is not Tocsin's; give Tocsin a database of its own: %w", table, err)
		}
	}
	return nil
}
