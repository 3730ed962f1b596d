/* Locks a row that others hold. A plain wait for it lets newcomers pass for ever, and lock_timeout
 * starts afresh with each. So this waits in slices, each half as long as the holders have stayed
 * the same, and at last long enough for a deadlock to be found. Once it has been passed several
 * times, it queues for the table, which newcomers cannot pass. Two that did so would deadlock. */
#include "dialect/postgres_seize.h"

const char postgres_seize_variables[] =
    "holders xid; before xid; passes bigint := 0; queues boolean; slice interval;\n"
    "    began timestamptz := clock_timestamp(); changed timestamptz := began;\n"
    "    patience text := current_setting('lock_timeout');\n"
    "    deadline timestamptz := began + nullif(patience::interval, '0')";

const char postgres_seize_code[] =
    "LOOP\n"
    "    EXECUTE format('SELECT xmax FROM %I WHERE id = $1', sig) INTO holders USING atom;\n"
    "    EXIT WHEN holders IS NULL;\n"
    "    IF holders <> before THEN passes := passes + 1; changed := clock_timestamp(); END IF;\n"
    "    before := holders;\n"
    "    queues := CASE WHEN passes >= 3 AND changed > began + '20 ms'\n"
    "        THEN pg_try_advisory_xact_lock(quote_ident(sig)::regclass::int, -1) ELSE false END;\n"
    "    slice := least(deadline - clock_timestamp(), CASE WHEN NOT queues THEN least(\n"
    "        (clock_timestamp() - changed) / 2,\n"
    "        current_setting('deadlock_timeout')::interval + '100 ms') END);\n"
    "    BEGIN\n"
    "        PERFORM set_config('lock_timeout', CASE WHEN slice IS NULL THEN 0\n"
    "            ELSE greatest(1, ceil(extract(epoch FROM slice) * 1000)) END::text, true);\n"
    "        IF queues THEN EXECUTE format('LOCK TABLE %I IN EXCLUSIVE MODE', sig); END IF;\n"
    "        EXECUTE format('SELECT FROM %I WHERE id = $1 FOR UPDATE %s', sig,\n"
    "            CASE WHEN slice < '1 ms' THEN 'NOWAIT' END) USING atom;\n"
    "        PERFORM set_config('lock_timeout', patience, true);\n"
    "        EXIT;\n"
    "    EXCEPTION WHEN lock_not_available THEN\n"
    "        IF clock_timestamp() >= deadline THEN RAISE; END IF;\n"
    "        IF slice < '1 ms' THEN PERFORM pg_sleep(0.001); END IF;\n"
    "    END;\n"
    "END LOOP;\n"
    "RETURN true;\n";
