-- The same tables as in ../mysql, where they are explained. Times are UTC, as
-- text: 2027-01-15 20:00:00.000000.

-- +goose Up
CREATE TABLE site (
    id       TEXT    NOT NULL PRIMARY KEY,
    name     TEXT    NOT NULL,
    revision INTEGER NOT NULL,
    removed  INTEGER NOT NULL DEFAULT 0
);

CREATE TABLE site_revision (
    site       TEXT    NOT NULL,
    revision   INTEGER NOT NULL,
    document   TEXT    NOT NULL,
    author     TEXT    NOT NULL,
    applied_at TEXT    NOT NULL,
    PRIMARY KEY (site, revision)
);

CREATE TABLE alarm_request (
    id           INTEGER PRIMARY KEY AUTOINCREMENT,
    alarm_id     TEXT,
    text         TEXT,
    origin       TEXT,
    type         TEXT,
    site         TEXT,
    action       TEXT,
    state        TEXT NOT NULL DEFAULT 'new',
    reason       TEXT,
    callid       TEXT,
    received_at  TEXT,
    confirmed_by TEXT,
    confirmed_at TEXT
);
CREATE INDEX alarm_request_state ON alarm_request (state);
CREATE INDEX alarm_request_alarm_id ON alarm_request (alarm_id);
CREATE INDEX alarm_request_callid ON alarm_request (callid);

CREATE TABLE alarm (
    id           INTEGER PRIMARY KEY AUTOINCREMENT,
    site         TEXT    NOT NULL,
    alarm_id     TEXT    NOT NULL,
    callid       TEXT    NOT NULL,
    source       TEXT    NOT NULL,
    origin       TEXT    NOT NULL,
    type         TEXT    NOT NULL,
    text         TEXT    NOT NULL,
    state        TEXT    NOT NULL,
    active       INTEGER NOT NULL,
    group_name   TEXT    NOT NULL,
    confirmed_by TEXT    NOT NULL,
    raised_at    TEXT    NOT NULL,
    ended_at     TEXT,
    terminal     TEXT    NOT NULL,
    code         TEXT    NOT NULL,
    element      TEXT    NOT NULL,
    technical    INTEGER NOT NULL,
    call_back    TEXT    NOT NULL,
    UNIQUE (site, alarm_id)
);
CREATE INDEX alarm_active ON alarm (active);
CREATE INDEX alarm_terminal ON alarm (site, terminal, id);
CREATE UNIQUE INDEX alarm_callid ON alarm (callid);
CREATE INDEX alarm_recent ON alarm (site, raised_at);
CREATE INDEX alarm_state ON alarm (site, state, raised_at);
CREATE INDEX alarm_origin ON alarm (site, origin, raised_at);
CREATE INDEX alarm_type ON alarm (site, type, raised_at);
CREATE INDEX alarm_group ON alarm (site, group_name, raised_at);

CREATE TABLE journal (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    site       TEXT    NOT NULL,
    callid     TEXT    NOT NULL,
    seq        INTEGER NOT NULL,
    at         TEXT    NOT NULL,
    kind       TEXT    NOT NULL,
    group_name TEXT    NOT NULL,
    round      INTEGER NOT NULL,
    phone      TEXT    NOT NULL,
    channel    TEXT    NOT NULL,
    outcome    TEXT    NOT NULL,
    took_ms    INTEGER NOT NULL,
    detail     TEXT    NOT NULL,
    event_id   INTEGER,
    UNIQUE (callid, seq)
);
CREATE INDEX journal_unnumbered ON journal (event_id);
CREATE INDEX journal_stream ON journal (site, event_id);

CREATE TABLE terminal (
    site     TEXT NOT NULL,
    account  TEXT NOT NULL,
    known_at TEXT NOT NULL,
    heard_at TEXT,
    PRIMARY KEY (site, account)
);

CREATE TABLE fault (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    site       TEXT    NOT NULL,
    kind       TEXT    NOT NULL,
    subject    TEXT    NOT NULL,
    message    TEXT    NOT NULL,
    times      INTEGER NOT NULL,
    raised_at  TEXT    NOT NULL,
    seen_at    TEXT    NOT NULL,
    cleared_at TEXT
);
CREATE INDEX fault_open ON fault (cleared_at, kind, subject);

CREATE TABLE cdr (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    calldate    TEXT,
    clid        TEXT    NOT NULL DEFAULT '',
    src         TEXT    NOT NULL DEFAULT '',
    dst         TEXT    NOT NULL DEFAULT '',
    dcontext    TEXT    NOT NULL DEFAULT '',
    channel     TEXT    NOT NULL DEFAULT '',
    dstchannel  TEXT    NOT NULL DEFAULT '',
    lastapp     TEXT    NOT NULL DEFAULT '',
    lastdata    TEXT    NOT NULL DEFAULT '',
    start       TEXT,
    answer      TEXT,
    "end"       TEXT,
    duration    INTEGER NOT NULL DEFAULT 0,
    billsec     INTEGER NOT NULL DEFAULT 0,
    disposition TEXT    NOT NULL DEFAULT '',
    amaflags    TEXT    NOT NULL DEFAULT '',
    accountcode TEXT    NOT NULL DEFAULT '',
    uniqueid    TEXT    NOT NULL DEFAULT '',
    userfield   TEXT    NOT NULL DEFAULT '',
    peeraccount TEXT    NOT NULL DEFAULT '',
    linkedid    TEXT    NOT NULL DEFAULT '',
    sequence    INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX cdr_calldate ON cdr (calldate);
CREATE INDEX cdr_uniqueid ON cdr (uniqueid);
CREATE INDEX cdr_userfield ON cdr (userfield);

CREATE TABLE queue_log (
    id        INTEGER PRIMARY KEY AUTOINCREMENT,
    time      TEXT,
    callid    TEXT NOT NULL DEFAULT '',
    queuename TEXT NOT NULL DEFAULT '',
    agent     TEXT NOT NULL DEFAULT '',
    event     TEXT NOT NULL DEFAULT '',
    data1     TEXT NOT NULL DEFAULT '',
    data2     TEXT NOT NULL DEFAULT '',
    data3     TEXT NOT NULL DEFAULT '',
    data4     TEXT NOT NULL DEFAULT '',
    data5     TEXT NOT NULL DEFAULT '',
    site      TEXT NOT NULL DEFAULT ''
);
CREATE INDEX queue_log_callid ON queue_log (callid);
CREATE INDEX queue_log_time ON queue_log (time);
