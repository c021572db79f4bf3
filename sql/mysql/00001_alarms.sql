-- MySQL commits each statement here by itself, so each can be run again.
-- All times are UTC.

-- +goose NO TRANSACTION
-- +goose Up
CREATE TABLE IF NOT EXISTS site (
    id       VARCHAR(80) NOT NULL PRIMARY KEY,
    name     VARCHAR(80) NOT NULL,
    revision BIGINT      NOT NULL,
    removed  BOOLEAN     NOT NULL DEFAULT FALSE
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_unicode_ci;

CREATE TABLE IF NOT EXISTS site_revision (
    site       VARCHAR(80)  NOT NULL,
    revision   BIGINT       NOT NULL,
    document   MEDIUMTEXT   NOT NULL,
    author     VARCHAR(190) NOT NULL,
    applied_at DATETIME(6)  NOT NULL,
    PRIMARY KEY (site, revision)
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

-- The sender's columns take anything: a refused insert would be a lost alarm,
-- while a stored bad row is marked with its reason.
CREATE TABLE IF NOT EXISTS alarm_request (
    id           BIGINT       NOT NULL AUTO_INCREMENT PRIMARY KEY,
    alarm_id     TEXT,
    text         LONGTEXT,
    origin       TEXT,
    type         TEXT,
    site         TEXT,
    action       TEXT,
    state        VARCHAR(20)  NOT NULL DEFAULT 'new',
    reason       VARCHAR(500),
    callid       VARCHAR(80),
    received_at  DATETIME(6),
    confirmed_by VARCHAR(190),
    confirmed_at DATETIME(6),
    KEY alarm_request_state (state),
    KEY alarm_request_alarm_id (alarm_id(100)),
    KEY alarm_request_callid (callid)
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS alarm (
    id           BIGINT        NOT NULL AUTO_INCREMENT PRIMARY KEY,
    site         VARCHAR(80)   NOT NULL,
    alarm_id     VARCHAR(190)  NOT NULL,
    callid       VARCHAR(80)   NOT NULL,
    source       VARCHAR(20)   NOT NULL,
    origin       VARCHAR(80)   NOT NULL,
    type         VARCHAR(80)   NOT NULL,
    text         TEXT          NOT NULL,
    state        VARCHAR(20)   NOT NULL,
    active       BOOLEAN       NOT NULL,
    group_name   VARCHAR(80)   NOT NULL,
    confirmed_by VARCHAR(190)  NOT NULL,
    raised_at    DATETIME(6)   NOT NULL,
    ended_at     DATETIME(6),
    terminal     VARCHAR(80)   NOT NULL,
    code         VARCHAR(40)   NOT NULL,
    element      VARCHAR(80)   NOT NULL,
    technical    BOOLEAN       NOT NULL,
    call_back    VARCHAR(190)  NOT NULL,
    UNIQUE KEY alarm_identity (site, alarm_id),
    KEY alarm_terminal (site, terminal, id),
    KEY alarm_active (active),
    UNIQUE KEY alarm_callid (callid),
    KEY alarm_recent (site, raised_at),
    KEY alarm_state (site, state, raised_at),
    KEY alarm_origin (site, origin, raised_at),
    KEY alarm_type (site, type, raised_at),
    KEY alarm_group (site, group_name, raised_at)
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS journal (
    id         BIGINT       NOT NULL AUTO_INCREMENT PRIMARY KEY,
    site       VARCHAR(80)  NOT NULL,
    callid     VARCHAR(80)  NOT NULL,
    seq        INT          NOT NULL,
    at         DATETIME(6)  NOT NULL,
    kind       VARCHAR(20)  NOT NULL,
    group_name VARCHAR(80)  NOT NULL,
    round      INT          NOT NULL,
    phone      VARCHAR(190) NOT NULL,
    channel    VARCHAR(150) NOT NULL,
    outcome    VARCHAR(20)  NOT NULL,
    took_ms    BIGINT       NOT NULL,
    detail     TEXT         NOT NULL,
    event_id   BIGINT,
    UNIQUE KEY journal_order (callid, seq),
    KEY journal_unnumbered (event_id),
    KEY journal_stream (site, event_id)
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS terminal (
    site     VARCHAR(80) NOT NULL,
    account  VARCHAR(80) NOT NULL,
    known_at DATETIME(6) NOT NULL,
    heard_at DATETIME(6),
    PRIMARY KEY (site, account)
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS fault (
    id         BIGINT       NOT NULL AUTO_INCREMENT PRIMARY KEY,
    site       VARCHAR(80)  NOT NULL,
    kind       VARCHAR(20)  NOT NULL,
    subject    VARCHAR(190) NOT NULL,
    message    TEXT         NOT NULL,
    times      BIGINT       NOT NULL,
    raised_at  DATETIME(6)  NOT NULL,
    seen_at    DATETIME(6)  NOT NULL,
    cleared_at DATETIME(6),
    KEY fault_open (cleared_at, kind, subject)
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

-- Asterisk's two report tables. cdr has both calldate, of the classic MySQL
-- layout, and start, answer and end, of the current one.
CREATE TABLE IF NOT EXISTS cdr (
    id          BIGINT       NOT NULL AUTO_INCREMENT PRIMARY KEY,
    calldate    DATETIME,
    clid        VARCHAR(80)  NOT NULL DEFAULT '',
    src         VARCHAR(80)  NOT NULL DEFAULT '',
    dst         VARCHAR(80)  NOT NULL DEFAULT '',
    dcontext    VARCHAR(80)  NOT NULL DEFAULT '',
    channel     VARCHAR(80)  NOT NULL DEFAULT '',
    dstchannel  VARCHAR(80)  NOT NULL DEFAULT '',
    lastapp     VARCHAR(80)  NOT NULL DEFAULT '',
    lastdata    VARCHAR(80)  NOT NULL DEFAULT '',
    `start`     DATETIME,
    answer      DATETIME,
    `end`       DATETIME,
    duration    INT          NOT NULL DEFAULT 0,
    billsec     INT          NOT NULL DEFAULT 0,
    disposition VARCHAR(45)  NOT NULL DEFAULT '',
    amaflags    VARCHAR(45)  NOT NULL DEFAULT '',
    accountcode VARCHAR(80)  NOT NULL DEFAULT '',
    uniqueid    VARCHAR(150) NOT NULL DEFAULT '',
    userfield   VARCHAR(256) NOT NULL DEFAULT '',
    peeraccount VARCHAR(80)  NOT NULL DEFAULT '',
    linkedid    VARCHAR(150) NOT NULL DEFAULT '',
    sequence    INT          NOT NULL DEFAULT 0,
    KEY cdr_calldate (calldate),
    KEY cdr_uniqueid (uniqueid),
    KEY cdr_userfield (userfield(100))
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS queue_log (
    id        BIGINT       NOT NULL AUTO_INCREMENT PRIMARY KEY,
    time      DATETIME(6),
    callid    VARCHAR(80)  NOT NULL DEFAULT '',
    queuename VARCHAR(256) NOT NULL DEFAULT '',
    agent     VARCHAR(80)  NOT NULL DEFAULT '',
    event     VARCHAR(32)  NOT NULL DEFAULT '',
    data1     VARCHAR(100) NOT NULL DEFAULT '',
    data2     VARCHAR(100) NOT NULL DEFAULT '',
    data3     VARCHAR(100) NOT NULL DEFAULT '',
    data4     VARCHAR(100) NOT NULL DEFAULT '',
    data5     VARCHAR(100) NOT NULL DEFAULT '',
    site      VARCHAR(80)  NOT NULL DEFAULT '',
    KEY queue_log_callid (callid),
    KEY queue_log_time (time)
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

-- The procedures run with Tocsin's rights, so a caller needs only EXECUTE.
-- p_site may be NULL where there is one site.

DROP PROCEDURE IF EXISTS tocsin_raise;
-- +goose StatementBegin
CREATE PROCEDURE tocsin_raise(
    p_alarm_id TEXT CHARACTER SET utf8mb4, p_text LONGTEXT CHARACTER SET utf8mb4,
    p_origin TEXT CHARACTER SET utf8mb4, p_type TEXT CHARACTER SET utf8mb4, p_site TEXT CHARACTER SET utf8mb4)
MODIFIES SQL DATA
    INSERT INTO alarm_request (alarm_id, text, origin, type, site)
    VALUES (p_alarm_id, p_text, p_origin, p_type, p_site);
-- +goose StatementEnd

DROP PROCEDURE IF EXISTS tocsin_cancel;
-- +goose StatementBegin
CREATE PROCEDURE tocsin_cancel(p_alarm_id TEXT CHARACTER SET utf8mb4, p_site TEXT CHARACTER SET utf8mb4)
MODIFIES SQL DATA
    INSERT INTO alarm_request (alarm_id, site, action) VALUES (p_alarm_id, p_site, 'cancel');
-- +goose StatementEnd

-- One alarm by id, or, given NULL, all that are ringing.
DROP PROCEDURE IF EXISTS tocsin_read;
-- +goose StatementBegin
CREATE PROCEDURE tocsin_read(p_alarm_id TEXT CHARACTER SET utf8mb4, p_site TEXT CHARACTER SET utf8mb4)
READS SQL DATA
BEGIN
    DECLARE wanted TEXT CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci DEFAULT NULLIF(TRIM(p_site), '');
    DECLARE wanted_alarm TEXT CHARACTER SET utf8mb4 COLLATE utf8mb4_bin DEFAULT TRIM(p_alarm_id);
    DECLARE found_site VARCHAR(80) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin;
    DECLARE found_sites INT;

    SELECT MIN(id), COUNT(*) INTO found_site, found_sites
    FROM site WHERE NOT removed AND (wanted IS NULL OR wanted IN (id, name));
    IF found_sites <> 1 THEN
        SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'the site argument must name exactly one site';
    END IF;

    SELECT alarm_id, state, origin, type, text, group_name, callid, raised_at, ended_at,
           NULLIF(confirmed_by, '') AS confirmed_by,
           IF(state = 'confirmed', ended_at, NULL) AS confirmed_at
    FROM alarm
    WHERE site = found_site
      AND (alarm_id = wanted_alarm OR (wanted_alarm IS NULL AND active = TRUE AND state = 'ringing'))
    ORDER BY id;
END;
-- +goose StatementEnd
