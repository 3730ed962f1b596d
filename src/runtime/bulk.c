/* Transactions and statements for many rows. Rows travel as the parameters of prepared statements
 * that carry hundreds each, which every database takes and which needs no further privilege. */
#include "runtime/bulk.h"

#include "runtime/parking.h"
#include "runtime/record.h"
#include "runtime/refresh.h"
#include "runtime/statement.h"
#include "runtime/turns.h"
#include "runtime/types.h"

#include <stdio.h>
#include <string.h>

#define FETCH_ROWS "10000"

enum {
    INSERT_VALUES = 2000, /* in one statement */
    UPDATE_ROWS = 64,
    STATEMENT_BYTES = 1 << 20, /* of text, past which a statement takes no further row */
    ROWS_WORTH_ANALYZING = 500
};

_Static_assert((int)ALCHEMY_NO_NUMBER == (int)NULL_NUMBER, "values go to the driver as they are");

/* ---- Transactions ---- */

alchemy_status alchemy_bulk_read(alchemy_db *db, alchemy_bulk_work work, void *context)
{
    TRY(alchemy_enter(db));
    TRY(alchemy_get_ready(db));
    TRY(alchemy_start(db, ACCESS_SNAPSHOT, ALCHEMY_REPEATABLE_READ));
    alchemy_status status = alchemy_require_rest(db, NULL, "an export");
    return alchemy_finish(db, ACCESS_SNAPSHOT, status == ALCHEMY_OK ? work(db, context) : status);
}

/* A transaction at read committed that joins as an application's does is alone until it ends. */
static alchemy_status start_alone(alchemy_db *db)
{
    TRY(alchemy_start(db, ACCESS_SCHEMA, ALCHEMY_READ_COMMITTED));
    alchemy_status status = alchemy_join(db);
    return status == ALCHEMY_OK ? status : alchemy_finish(db, ACCESS_SCHEMA, status);
}

static alchemy_status write_and_record(alchemy_db *db, alchemy_bulk_work work, void *context)
{
    for (size_t i = 0; i < LENGTH(db->profile->during_import); i++)
        TRY(alchemy_command(db, db->profile->during_import[i]));
    TRY(alchemy_require_rest(db, NULL, "an import"));
    TRY(work(db, context));
    return alchemy_record_facts_held(db);
}

alchemy_status alchemy_bulk_write(alchemy_db *db, alchemy_bulk_work work, void *context)
{
    TRY(alchemy_enter(db));
    TRY(alchemy_get_ready(db));
    TRY(alchemy_command(db, db->profile->before_import));
    Retry retry = alchemy_first_try(db);
    alchemy_status status;
    do {
        status = start_alone(db);
    } while (alchemy_try_again(db, &retry, status));
    TRY(status);
    return alchemy_finish(db, ACCESS_SCHEMA, write_and_record(db, work, context));
}

bool alchemy_bulk_was_refused(const alchemy_db *db)
{
    return db->fault == FAULT_CONSTRAINT;
}

static alchemy_status write_and_refresh(alchemy_db *db, alchemy_bulk_work work, void *context)
{
    TRY(work(db, context));
    return alchemy_refresh_all(db);
}

alchemy_status alchemy_bulk_try(alchemy_db *db, alchemy_bulk_work work, void *context, bool *parked)
{
    *parked = false;
    if (alchemy_keyed_table_count(db) == 0)
        return write_and_refresh(db, work, context);
    TRY(alchemy_command(db, "SAVEPOINT alchemy_import"));
    alchemy_status status = write_and_refresh(db, work, context);
    if (status == ALCHEMY_OK || !alchemy_bulk_was_refused(db))
        return status;
    TRY(alchemy_command(db, "ROLLBACK TO SAVEPOINT alchemy_import"));
    db->fault = FAULT_NONE;
    db->message[0] = '\0';
    TRY(alchemy_park_all(db, true));
    *parked = true;
    return write_and_refresh(db, work, context);
}

/* ---- Reading ---- */

typedef struct {
    alchemy_bulk_sink take;
    void *context;
    size_t count;
} Scan;

static bool pass_on(void *sink, const alchemy_value *row)
{
    Scan *scan = sink;
    scan->count++;
    scan->take(scan->context, row);
    return true;
}

alchemy_status alchemy_bulk_scan(alchemy_db *db, const char *sql, const int *columns, size_t count,
                                 alchemy_bulk_sink take, void *context)
{
    Scan scan = {take, context, 0};
    Statement read = {.column_count = count, .columns = columns, .take = pass_on, .sink = &scan};
    if (!db->profile->buffers_rows) {
        alchemy_text_format(alchemy_sql(db), "%s", sql);
        return alchemy_run_once(db, read);
    }
    alchemy_text_format(alchemy_sql(db), "DECLARE alchemy_scan NO SCROLL CURSOR FOR %s", sql);
    TRY(alchemy_run_once(db, (Statement){0}));
    read.sql = "FETCH " FETCH_ROWS " FROM alchemy_scan";
    do {
        scan.count = 0;
        TRY(alchemy_run(db, &read, 1));
    } while (scan.count > 0);
    return alchemy_command(db, "CLOSE alchemy_scan");
}

/* ---- Writing ---- */

typedef struct Feed Feed;
struct Feed {
    const char *table;
    const char *const *columns;
    size_t width, most_rows;
    alchemy_bulk_source next;
    void *context;
    /* Builds the statement for some rows, and returns how many parameters it has. There is room
     * for as many values again. */
    size_t (*build)(alchemy_db *db, const Feed *feed, alchemy_value *values, size_t rows);
};

static size_t take_rows(const Feed *feed, alchemy_value *values)
{
    size_t rows = 0, bytes = 0;
    for (; rows < feed->most_rows && bytes < STATEMENT_BYTES; rows++) {
        alchemy_value *row = values + rows * feed->width;
        if (!feed->next(feed->context, row))
            break;
        for (size_t i = 0; i < feed->width; i++)
            bytes += row[i].text ? strlen(row[i].text) : 0;
    }
    return rows;
}

static alchemy_status send_rows(alchemy_db *db, const Feed *feed, alchemy_value *values)
{
    size_t total = 0;
    for (size_t rows; (rows = take_rows(feed, values)) > 0; total += rows) {
        Statement statement = {.param_count = feed->build(db, feed, values, rows),
                               .params = values};
        TRY(rows == feed->most_rows ? alchemy_run_built(db, statement)
                                    : alchemy_run_once(db, statement));
    }
    if (!db->profile->analyze || total < ROWS_WORTH_ANALYZING)
        return ALCHEMY_OK;
    /* Or the audit would be planned for the table as it was. */
    alchemy_text_format(alchemy_sql(db), db->profile->analyze, feed->table);
    return alchemy_run_once(db, (Statement){0});
}

static alchemy_status run_feed(alchemy_db *db, Feed feed)
{
    alchemy_value *values =
        alchemy_allocate(db->allocator, 2 * feed.most_rows * feed.width, sizeof *values);
    if (!values)
        return out_of_memory(db);
    alchemy_status status = send_rows(db, &feed, values);
    alchemy_release(db->allocator, values);
    return status;
}

static size_t build_insert(alchemy_db *db, const Feed *feed, alchemy_value *values, size_t rows)
{
    (void)values;
    Text *sql = alchemy_sql(db);
    alchemy_text_format(sql, "INSERT INTO %I ", feed->table);
    for (size_t i = 0; i < feed->width; i++)
        alchemy_text_format(sql, i == 0 ? "(%I" : ", %I", feed->columns[i]);
    for (size_t i = 0; i < rows * feed->width; i++) {
        alchemy_text_format(sql, i == 0 ? ") VALUES (" : i % feed->width == 0 ? "),(" : ",");
        alchemy_add_stored(db, "?", feed->table, feed->columns[i % feed->width]);
    }
    alchemy_text_format(sql, ")");
    return rows * feed->width;
}

alchemy_status alchemy_bulk_insert(alchemy_db *db, const char *table, const char *const *columns,
                                   size_t count, alchemy_bulk_source next, void *context)
{
    size_t most_rows = INSERT_VALUES / count + 1;
    return run_feed(db, (Feed){table, columns, count, most_rows, next, context, build_insert});
}

static size_t build_update(alchemy_db *db, const Feed *feed, alchemy_value *values, size_t rows)
{
    Text *sql = alchemy_sql(db);
    alchemy_text_format(sql, "UPDATE %I SET %I = CASE %I", feed->table, feed->columns[1],
                        feed->columns[0]);
    for (size_t i = 0; i < rows; i++) {
        alchemy_text_format(sql, " WHEN ? THEN ");
        alchemy_add_stored(db, "?", feed->table, feed->columns[1]);
        values[2 * rows + i] = values[2 * i];
    }
    alchemy_text_format(sql, " END WHERE %I IN ", feed->columns[0]);
    alchemy_add_placeholders(sql, rows);
    return 3 * rows;
}

alchemy_status alchemy_bulk_update(alchemy_db *db, int sort, const char *column,
                                   alchemy_bulk_source next, void *context)
{
    const alchemy_sig *sig = &db->library->sigs[sort];
    const char *const columns[] = {sig->id_column, column};
    return run_feed(db, (Feed){sig->table, columns, 2, UPDATE_ROWS, next, context, build_update});
}

static size_t build_delete(alchemy_db *db, const Feed *feed, alchemy_value *values, size_t rows)
{
    (void)values;
    Text *sql = alchemy_sql(db);
    alchemy_text_format(sql, "DELETE FROM %I", feed->table);
    for (size_t i = 0; i < feed->width; i++) {
        alchemy_text_format(sql, i == 0 ? " WHERE %I = " : " AND %I = ", feed->columns[i]);
        alchemy_add_stored(db, "?", feed->table, feed->columns[i]);
    }
    return rows * feed->width;
}

alchemy_status alchemy_bulk_delete(alchemy_db *db, const char *table, const char *const *columns,
                                   size_t count, alchemy_bulk_source next, void *context)
{
    return run_feed(db, (Feed){table, columns, count, 1, next, context, build_delete});
}

/* ---- The counters of ids ---- */

alchemy_status alchemy_bulk_last_id(alchemy_db *db, int sort, int64_t *id)
{
    const alchemy_sig *sig = &db->library->sigs[sort];
    *id = 0;
    TRY(alchemy_command(db, db->profile->before_last_id));
    alchemy_text_format(alchemy_sql(db), db->profile->last_id, sig->table, sig->id_column);
    return alchemy_run_once(db, alchemy_number_statement(id));
}

alchemy_status alchemy_bulk_keep_ids(alchemy_db *db, int sort, int64_t id)
{
    if (!db->profile->raise_last_id)
        return ALCHEMY_OK;
    const alchemy_sig *sig = &db->library->sigs[sort];
    alchemy_value last = number_value(id);
    alchemy_text_format(alchemy_sql(db), db->profile->raise_last_id, sig->table, sig->id_column);
    return alchemy_run_once(db, (Statement){.param_count = 1, .params = &last});
}

void alchemy_bulk_return_ids(alchemy_db *db, int sort, int64_t id)
{
    if (!db->profile->lower_next_id)
        return;
    char command[160];
    snprintf(command, sizeof command, db->profile->lower_next_id, db->library->sigs[sort].table,
             id + 1);
    /* Waiting for the table would hold others up. */
    db->link->wait_left_ms = 0;
    alchemy_command_quietly(db, command);
    db->link->wait_left_ms = db->link->wait_ms;
}
