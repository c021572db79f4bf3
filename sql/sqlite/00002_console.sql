-- +goose Up
CREATE TABLE account (
    name          TEXT    NOT NULL PRIMARY KEY,
    password_hash TEXT    NOT NULL,
    role          TEXT    NOT NULL,
    all_sites     INTEGER NOT NULL,
    sites         TEXT    NOT NULL
);

CREATE TABLE credential (
    id         TEXT NOT NULL PRIMARY KEY,
    hash       TEXT NOT NULL UNIQUE,
    account    TEXT NOT NULL,
    name       TEXT NOT NULL,
    created_at TEXT NOT NULL,
    expires_at TEXT
);
CREATE INDEX credential_account ON credential (account);

CREATE TABLE counter (
    name  TEXT    NOT NULL PRIMARY KEY,
    value INTEGER NOT NULL
);
INSERT INTO counter VALUES ('event', 0);

CREATE TABLE response_time (
    site       TEXT    NOT NULL,
    dimension  TEXT    NOT NULL,
    day        TEXT    NOT NULL,
    label      TEXT    NOT NULL,
    confirmed  INTEGER NOT NULL,
    unanswered INTEGER NOT NULL,
    cancelled  INTEGER NOT NULL,
    total_ms   INTEGER NOT NULL,
    max_ms     INTEGER NOT NULL,
    PRIMARY KEY (site, dimension, day, label)
) WITHOUT ROWID;

CREATE TABLE webhook (
    id     TEXT NOT NULL PRIMARY KEY,
    site   TEXT NOT NULL,
    url    TEXT NOT NULL,
    secret TEXT NOT NULL,
    kinds  TEXT NOT NULL
);

CREATE TABLE outbox (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    site        TEXT NOT NULL,
    destination TEXT NOT NULL,
    message_id  TEXT NOT NULL,
    payload     TEXT NOT NULL,
    created_at  TEXT NOT NULL,
    last_error  TEXT NOT NULL
);
CREATE INDEX outbox_queue ON outbox (destination, id);
