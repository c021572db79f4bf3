-- MySQL has no NOTIFY. Tocsin keeps one connection asleep, holding a named
-- lock; this interrupts that sleep and nothing else. It runs with Tocsin's own
-- rights, and whatever goes wrong in it, the insert succeeds.
CREATE TRIGGER tocsin_doorbell AFTER INSERT ON alarm_request FOR EACH ROW
BEGIN
    DECLARE sleeper BIGINT UNSIGNED;
    DECLARE CONTINUE HANDLER FOR SQLEXCEPTION BEGIN END;
    SET sleeper = IS_USED_LOCK(LEFT(CONCAT('tocsin_doorbell.', DATABASE()), 64));
    IF sleeper IS NOT NULL THEN
        KILL QUERY sleeper;
    END IF;
END
