/* Transactions, savepoints around calls, and retries.
 *
 * Every transaction that writes first takes a shared lock on the record and reads it. A migration
 * takes that lock exclusively, so a program built for an old spec never writes under the old
 * rules.
 *
 * That lock is the *gate*. Where some calls run below serializable, a transaction that was not
 * proved safe beside them takes it exclusively too, and so runs alone.
 *
 * The same lock makes an application's transaction safe to join when it is weaker than
 * serializable: taken exclusively, it keeps every other call out until that transaction ends, and
 * the call then reads the latest data. Where it can be, the lock is on the table, because that
 * takes no snapshot: a call that had to wait still sees what it waited for. */
#include "runtime/transaction.h"

#include "runtime/cluster.h"
#include "runtime/passes.h"
#include "runtime/statement.h"

#include <alchemy/direct.h>
#include <stdio.h>
#include <time.h>

enum {
    COMMAND_SIZE = 128,
    FIRST_PAUSE_NS = 500000,
    MOST_DOUBLINGS = 7 /* so the longest pause is 64 ms */
};

static bool writes(Access access)
{
    return access >= ACCESS_WRITE;
}

static bool passes_gate(Access access)
{
    return writes(access) && access != ACCESS_SCHEMA;
}

static bool has_weak_calls(const alchemy_db *db)
{
    return db->library->has_weak_calls[db->driver->dialect];
}

const char *alchemy_trace_condition(const alchemy_db *db)
{
    const alchemy_library *library = db->library;
    return library->interface_version >= 2 && library->procedures
               ? library->procedures->leave_trace[db->driver->dialect]
               : NULL;
}

/* ---- Transactions of the handle's own ---- */

static void roll_back(alchemy_db *db)
{
    db->queued = 0;
    if (alchemy_activity(db) != ACTIVITY_TRANSACTION || alchemy_command_quietly(db, "ROLLBACK"))
        return;
    /* A cluster may have been first, and says so now. */
    if (db->connected && db->link->is_clustered && alchemy_activity(db) != ACTIVITY_TRANSACTION)
        return;
    /* Closing rolls back too, but would lose a database in memory. */
    if (db->link->adopted || db->profile->is_embedded)
        db->owes_rollback = db->connected;
    else
        alchemy_drop_connection(db);
}

static alchemy_status prepare_lock(alchemy_db *db, bool alone, Statement *statement)
{
    *statement = (Statement){0};
    alchemy_text_format(alchemy_sql(db), db->profile->lock_table[alone], db->library->record_table);
    return alchemy_prepare(db, statement, alchemy_text_string(&db->sql));
}

/* On a cluster, only a stored routine has locks that let it run beside other writers. */
static alchemy_status accept_record(alchemy_db *db, const Record *record, Access access)
{
    db->facts_held = record->facts_held;
    TRY(alchemy_match_record(db, record, ALCHEMY_ERROR));
    return access == ACCESS_HOSTED && !record->closed ? ALCHEMY_OK
                                                      : alchemy_certify_alone(db, record);
}

const char *alchemy_level_sql(alchemy_level level)
{
    return level == ALCHEMY_SERIALIZABLE      ? "SERIALIZABLE"
           : level == ALCHEMY_REPEATABLE_READ ? "REPEATABLE READ"
                                              : "READ COMMITTED";
}

alchemy_level alchemy_reading_level(const alchemy_db *db, alchemy_level level)
{
    bool snapshot_serves = db->profile->snapshots_are_serial || db->link->is_standby;
    return level == ALCHEMY_SERIALIZABLE && snapshot_serves ? ALCHEMY_REPEATABLE_READ : level;
}

static alchemy_status send_start(alchemy_db *db, Access access, alchemy_level level)
{
    const Profile *profile = db->profile;
    if (!writes(access))
        level = alchemy_reading_level(db, level);
    const char *const formats[] = {profile->set_level, profile->begin[writes(access)]};
    char commands[LENGTH(formats)][COMMAND_SIZE];
    Statement statements[LENGTH(formats) + 3];
    size_t count = 0;
    for (size_t i = !profile->set_level; i < LENGTH(formats); i++) {
        snprintf(commands[i], COMMAND_SIZE, formats[i], alchemy_level_sql(level));
        statements[count++] = (Statement){.sql = commands[i]};
    }
    if (!passes_gate(access))
        return alchemy_run(db, statements, count);

    bool alone = access == ACCESS_WRITE && has_weak_calls(db);
    if (profile->lock_table[alone])
        TRY(prepare_lock(db, alone, &statements[count++]));
    if (alchemy_trace_condition(db)) {
        statements[count] = (Statement){0};
        alchemy_text_format(alchemy_sql(db), "SELECT %s", alchemy_trace_condition(db));
        TRY(alchemy_prepare(db, &statements[count++], alchemy_text_string(&db->sql)));
    }
    Record record;
    TRY(alchemy_prepare_record(db, &record,
                               profile->lock_table[alone] ? "" : profile->lock_rows[alone],
                               &statements[count++]));
    TRY(alchemy_run(db, statements, count));
    TRY(accept_record(db, &record, access));
    return alone ? alchemy_lock_passes(db) : ALCHEMY_OK;
}

alchemy_status alchemy_start(alchemy_db *db, Access access, alchemy_level level)
{
    alchemy_status status = send_start(db, access, level);
    if (status != ALCHEMY_OK)
        roll_back(db);
    return status;
}

alchemy_status alchemy_doubt_commit(alchemy_db *db, alchemy_status status)
{
    db->doubtful = true;
    return alchemy_fail(db, status,
                        "the outcome of the commit is unknown, so look at the data before trying "
                        "again: %s",
                        db->message);
}

alchemy_status alchemy_finish(alchemy_db *db, Access access, alchemy_status status)
{
    if (status == ALCHEMY_OK) {
        status = alchemy_command(db, "COMMIT");
        if (writes(access) && (db->fault == FAULT_LOST || db->fault == FAULT_UNSYNCED))
            alchemy_doubt_commit(db, status);
    }
    if (status != ALCHEMY_OK)
        roll_back(db);
    return status;
}

/* ---- Inside an open transaction ---- */

bool alchemy_is_nested(alchemy_db *db)
{
    return db->block.open || (!db->alone && alchemy_activity(db) != ACTIVITY_IDLE);
}

alchemy_status alchemy_abandon(alchemy_db *db, alchemy_status status)
{
    roll_back(db);
    /* Where a call was only refused, nothing but another node's write explains it. */
    bool overtaken = db->connected && db->link->is_clustered && status != ALCHEMY_ERROR;
    db->broken = status == ALCHEMY_CONFLICT || overtaken ? ALCHEMY_CONFLICT : ALCHEMY_ERROR;
    return alchemy_fail(db, db->broken, "the whole transaction was rolled back: %s", db->message);
}

static alchemy_status refuse_broken(alchemy_db *db)
{
    return alchemy_fail(db, db->broken,
                        "the whole transaction was rolled back earlier, and nothing runs until it "
                        "is ended with rollback");
}

alchemy_status alchemy_nest(alchemy_db *db, const char *savepoint)
{
    char command[COMMAND_SIZE];
    snprintf(command, sizeof command, "SAVEPOINT %s", savepoint);
    alchemy_status status = alchemy_command(db, command);
    /* A client may learn only now that a statement of the application's ended it. */
    if (alchemy_activity(db) == ACTIVITY_IDLE) {
        if (status == ALCHEMY_OK)
            status = alchemy_fail(db, ALCHEMY_ERROR, "it ended before this call");
        return alchemy_abandon(db, status);
    }
    if (status != ALCHEMY_OK && db->block.open && !db->block.joined)
        return alchemy_abandon(db, status);
    return status;
}

alchemy_status alchemy_unnest(alchemy_db *db, const char *savepoint, alchemy_status status)
{
    char release[COMMAND_SIZE], undo[COMMAND_SIZE];
    snprintf(release, sizeof release, "RELEASE SAVEPOINT %s", savepoint);
    snprintf(undo, sizeof undo, "ROLLBACK TO SAVEPOINT %s", savepoint);
    if (status == ALCHEMY_OK && (status = alchemy_command(db, release)) == ALCHEMY_OK)
        return ALCHEMY_OK;

    if (db->fault == FAULT_COLLISION && db->block.open && !db->block.joined)
        return alchemy_abandon(db, status);
    /* Even the application's transaction must go rather than commit half of a call. */
    if (alchemy_activity(db) == ACTIVITY_IDLE || !alchemy_command_quietly(db, undo) ||
        !alchemy_command_quietly(db, release))
        return alchemy_abandon(db, status);
    if (db->fault == FAULT_COLLISION)
        alchemy_fail(db, status, "%s; roll the transaction back and run it again", db->message);
    return status;
}

/* Where a locking read keeps to the transaction's snapshot, what is safe depends on the level. */
static alchemy_status join_by_level(alchemy_db *db, const char **locking)
{
    int64_t level = ALCHEMY_READ_COMMITTED;
    alchemy_text_format(alchemy_sql(db), db->profile->level_query);
    TRY(alchemy_run_built(db, alchemy_number_statement(&level)));
    if (level == ALCHEMY_REPEATABLE_READ)
        return alchemy_fail(db, ALCHEMY_INVALID,
                            "a call cannot keep the facts in a repeatable read transaction, whose "
                            "snapshot may be stale; use serializable or read committed");
    /* Weak calls do not touch the record, so the snapshot must be shown to miss no commit. */
    if (level == ALCHEMY_SERIALIZABLE && has_weak_calls(db) && db->library->procedures) {
        alchemy_text_format(alchemy_sql(db), "SELECT %I()", db->library->procedures->join_function);
        return alchemy_run_built(db, (Statement){0});
    }
    Statement lock;
    TRY(prepare_lock(db, level != ALCHEMY_SERIALIZABLE, &lock));
    TRY(alchemy_run(db, &lock, 1));
    /* A serializable transaction may have taken its snapshot before a weaker one committed. The
     * weaker one touches the record, so that locking the row then fails. */
    *locking = db->profile->lock_rows[false];
    return level == ALCHEMY_SERIALIZABLE ? ALCHEMY_OK : alchemy_touch_record(db);
}

alchemy_status alchemy_join(alchemy_db *db)
{
    const char *locking = "";
    if (db->profile->level_query)
        TRY(join_by_level(db, &locking));
    else
        locking = db->profile->lock_rows[true];
    Record record;
    Statement statement;
    TRY(alchemy_prepare_record(db, &record, locking, &statement));
    TRY(alchemy_run(db, &statement, 1));
    TRY(accept_record(db, &record, ACCESS_WRITE));
    return alchemy_lock_passes(db);
}

/* MariaDB 10.11 sends the other nodes what was rolled back to a savepoint, if that was set before
 * the connection had ever written. Joining writes. */
alchemy_status alchemy_join_cluster(alchemy_db *db)
{
    alchemy_status status = db->link->is_clustered ? alchemy_join(db) : ALCHEMY_OK;
    return db->fault == FAULT_COLLISION ? alchemy_abandon(db, status) : status;
}

static alchemy_status run_nested(alchemy_db *db, Access access, Work work, void *context)
{
    if (!writes(access) && !db->profile->failure_aborts) {
        alchemy_status status = work(db, context);
        bool gone = db->fault == FAULT_COLLISION || alchemy_activity(db) == ACTIVITY_IDLE;
        return status != ALCHEMY_OK && gone ? alchemy_abandon(db, status) : status;
    }
    if (passes_gate(access) && !db->block.open)
        TRY(alchemy_join_cluster(db));
    TRY(alchemy_nest(db, CALL_SAVEPOINT));
    bool joined = db->block.open ? db->block.joined : true;
    alchemy_status status = passes_gate(access) && !db->block.open ? alchemy_join(db) : ALCHEMY_OK;
    db->locking_reads = joined && db->profile->plain_reads_lag;
    if (status == ALCHEMY_OK)
        status = work(db, context);
    db->locking_reads = false;
    return alchemy_unnest(db, CALL_SAVEPOINT, status);
}

/* ---- Retries ---- */

static uint64_t now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

/* For a random time up to a bound that doubles, so that those who collided drift apart. */
static void back_off(alchemy_db *db, unsigned retries)
{
    db->jitter = (db->jitter ^ now_ns()) * UINT64_C(6364136223846793005) + 1;
    uint64_t bound = (uint64_t)FIRST_PAUSE_NS
                     << (retries < MOST_DOUBLINGS ? retries : MOST_DOUBLINGS);
    nanosleep(&(struct timespec){.tv_nsec = (long)((db->jitter >> 32) % bound)}, NULL);
}

uint64_t alchemy_now_ms(void)
{
    return now_ns() / 1000000;
}

Retry alchemy_first_try(alchemy_db *db)
{
    return (Retry){.started_ms = alchemy_now_ms(), .nested = alchemy_is_nested(db)};
}

bool alchemy_try_again(alchemy_db *db, Retry *retry, alchemy_status status)
{
    Link *link = db->link;
    link->wait_left_ms = link->wait_ms;
    if (status != ALCHEMY_CONFLICT || db->owes_rollback || !db->connected)
        return false;
    uint64_t spent = alchemy_now_ms() - retry->started_ms;
    bool timed_out = db->fault == FAULT_BUSY && (spent >= link->wait_ms / 2 || link->is_clustered);
    if (timed_out && spent >= link->wait_ms)
        return false;
    /* A driver may wait for only half of the time that is left, and a cluster that is closed for a
     * migration refuses at once. To wait for the rest is no retry, and is safe inside a transaction
     * too. */
    if (retry->nested && (!timed_out || db->broken != ALCHEMY_OK))
        return false;
    if (!timed_out && retry->count >= db->retries) {
        alchemy_fail(db, status, "gave up after %u %s: %s", retry->count,
                     retry->count == 1 ? "retry" : "retries", db->message);
        return false;
    }
    back_off(db, timed_out && link->is_clustered ? MOST_DOUBLINGS : retry->count);
    retry->count += !timed_out;
    db->retried += !timed_out;
    link->wait_left_ms = spent < link->wait_ms ? link->wait_ms - (unsigned)spent : 0;
    db->message[0] = '\0';
    db->fault = FAULT_NONE;
    return true;
}

/* ---- Putting it together ---- */

/* After a failure the block still waits, and its next statement tries again. */
static alchemy_status start_waiting_block(alchemy_db *db)
{
    TRY(alchemy_ensure_connection(db));
    char command[sizeof db->block.waiting + COMMAND_SIZE];
    snprintf(command, sizeof command, "SAVEPOINT %s", db->block.waiting);
    Retry retry = {.started_ms = alchemy_now_ms()};
    alchemy_status status;
    do {
        status = alchemy_start(db, ACCESS_WRITE, ALCHEMY_SERIALIZABLE);
    } while (alchemy_try_again(db, &retry, status));
    TRY(status);
    status = alchemy_command(db, command);
    if (status != ALCHEMY_OK)
        return alchemy_finish(db, ACCESS_WRITE, status);
    db->block.waiting[0] = '\0';
    return ALCHEMY_OK;
}

alchemy_status alchemy_get_ready(alchemy_db *db)
{
    if (db->owes_rollback && alchemy_activity(db) == ACTIVITY_TRANSACTION)
        TRY(alchemy_command(db, "ROLLBACK"));
    db->owes_rollback = false;
    if (db->block.open && db->block.waiting[0])
        return start_waiting_block(db);
    if (db->block.open) {
        if (db->broken == ALCHEMY_OK && alchemy_activity(db) == ACTIVITY_IDLE)
            db->broken = ALCHEMY_ERROR;
        return db->broken == ALCHEMY_OK ? ALCHEMY_OK : refuse_broken(db);
    }
    TRY(alchemy_ensure_connection(db));
    /* An application that has started another transaction knows that the last one is over. */
    if (db->broken != ALCHEMY_OK && alchemy_activity(db) == ACTIVITY_IDLE)
        return alchemy_fail(db, db->broken,
                            "the application's transaction was rolled back earlier; start another "
                            "or call alchemy_rollback before going on");
    db->broken = ALCHEMY_OK;
    return ALCHEMY_OK;
}

static alchemy_status run_alone(alchemy_db *db, Access access, alchemy_level level, Work work,
                                void *context)
{
    if (access == ACCESS_LOOKUP)
        return work(db, context);
    TRY(alchemy_start(db, access, level));
    return alchemy_finish(db, access, work(db, context));
}

alchemy_status alchemy_transact(alchemy_db *db, Access access, alchemy_level level, Work work,
                                void *context)
{
    TRY(alchemy_get_ready(db));
    Retry retry = alchemy_first_try(db);
    alchemy_status status;
    do {
        status = retry.nested ? run_nested(db, access, work, context)
                              : run_alone(db, access, level, work, context);
        alchemy_arena_clear(&db->scratch);
    } while (alchemy_try_again(db, &retry, status));
    return status;
}
