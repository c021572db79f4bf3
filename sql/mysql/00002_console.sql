-- +goose NO TRANSACTION
-- +goose Up
CREATE TABLE IF NOT EXISTS account (
    name          VARCHAR(80)  NOT NULL PRIMARY KEY,
    password_hash VARCHAR(190) NOT NULL,
    role          VARCHAR(20)  NOT NULL,
    all_sites     BOOLEAN      NOT NULL,
    sites         TEXT         NOT NULL -- ids, separated by spaces
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

-- Browsers' sessions, which expire, and API tokens, which do not.
CREATE TABLE IF NOT EXISTS credential (
    id         VARCHAR(20) NOT NULL PRIMARY KEY,
    hash       VARCHAR(64) NOT NULL,
    account    VARCHAR(80) NOT NULL,
    name       VARCHAR(80) NOT NULL,
    created_at DATETIME(6) NOT NULL,
    expires_at DATETIME(6),
    UNIQUE KEY credential_hash (hash),
    KEY credential_account (account)
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS counter (
    name  VARCHAR(40) NOT NULL PRIMARY KEY,
    value BIGINT      NOT NULL
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;
INSERT IGNORE INTO counter VALUES ('event', 0);

-- Alarms summed up by the site's day, so that a year's report reads few rows.
CREATE TABLE IF NOT EXISTS response_time (
    site       VARCHAR(80) NOT NULL,
    dimension  VARCHAR(20) NOT NULL,
    day        VARCHAR(10) NOT NULL,
    label      VARCHAR(80) NOT NULL,
    confirmed  BIGINT      NOT NULL,
    unanswered BIGINT      NOT NULL,
    cancelled  BIGINT      NOT NULL,
    total_ms   BIGINT      NOT NULL,
    max_ms     BIGINT      NOT NULL,
    PRIMARY KEY (site, dimension, day, label)
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

CREATE TABLE IF NOT EXISTS webhook (
    id     VARCHAR(20) NOT NULL PRIMARY KEY,
    site   VARCHAR(80) NOT NULL,
    url    TEXT        NOT NULL,
    secret VARCHAR(80) NOT NULL,
    kinds  TEXT        NOT NULL -- separated by spaces; empty for all
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

-- What is still to be sent. A row is deleted once it has been.
CREATE TABLE IF NOT EXISTS outbox (
    id          BIGINT      NOT NULL AUTO_INCREMENT PRIMARY KEY,
    site        VARCHAR(80) NOT NULL,
    destination VARCHAR(80) NOT NULL,
    message_id  VARCHAR(80) NOT NULL,
    payload     MEDIUMTEXT  NOT NULL,
    created_at  DATETIME(6) NOT NULL,
    last_error  TEXT        NOT NULL,
    KEY outbox_queue (destination, id)
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin;
