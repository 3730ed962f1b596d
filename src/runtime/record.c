/* Reads and writes the bookkeeping table. Every later format must keep the columns that
 * alchemy_prepare_record reads, so that this release can refuse it by its number. */
#include "runtime/record.h"

#include "runtime/parking.h"
#include "runtime/passes.h"
#include "runtime/statement.h"

#include <inttypes.h>
#include <string.h>

static bool equals(const alchemy_value *value, const char *text)
{
    return value->text && strcmp(value->text, text) == 0;
}

const char *alchemy_routine_digest(const alchemy_db *db)
{
    const alchemy_library *library = db->library;
    return db->profile->plans == PLANS_AS_STEPS && library->sqlite_routine_meaning
               ? library->sqlite_routine_meaning
               : library->routine_meaning;
}

int alchemy_ready_value(const alchemy_db *db)
{
    return db->link->is_clustered && record_format(db->library) >= 2 ? READY_ON_CLUSTER : 1;
}

/* The column routine_digest holds the newest version's digest, and then ` DATA:ROUTINES` with both
 * digests of each older version that may still run. */
static void find_version(Record *record, const char *list)
{
    const char *data = record->library->data_digest, *routines = record->routine_digest;
    for (const char *at = list; at; at = strchr(at + 1, ' ')) {
        const char *word = at == list ? at : at + 1;
        size_t length = strcspn(word, " "), head = at == list ? 0 : strlen(data) + 1;
        if (length != head + strlen(routines) ||
            memcmp(word + head, routines, length - head) != 0 ||
            (head > 0 && memcmp(word, data, head - 1) != 0))
            continue;
        record->same_routines = true;
        record->same_data |= head > 0;
        record->migrating &= head == 0;
    }
}

static bool take_record(void *sink, const alchemy_value *row)
{
    Record *record = sink;
    record->exists = true;
    record->format = row[0].number;
    record->same_data = equals(&row[1], record->library->data_digest);
    record->migrating = equals(&row[1], MIGRATING);
    find_version(record, row[2].text && *row[2].text ? row[2].text : NULL);
    record->ready = row[3].number != 0;
    record->clustered = row[3].number < 0;
    record->closed = row[3].number == READY_CLOSED;
    record->facts_held = row[4].number != 0;
    return true;
}

alchemy_status alchemy_prepare_record(alchemy_db *db, Record *record, const char *locking,
                                      Statement *statement)
{
    static const int columns[] = {ALCHEMY_INT, ALCHEMY_STRING, ALCHEMY_STRING, ALCHEMY_INT,
                                  ALCHEMY_INT};
    *record = (Record){.library = db->library, .routine_digest = alchemy_routine_digest(db)};
    *statement = (Statement){
        .column_count = LENGTH(columns), .columns = columns, .take = take_record, .sink = record};
    alchemy_text_format(alchemy_sql(db),
                        "SELECT format, data_digest, routine_digest, ready, facts_held "
                        "FROM %I WHERE id = 1%s",
                        db->library->record_table, locking);
    return alchemy_prepare(db, statement, alchemy_text_string(&db->sql));
}

alchemy_status alchemy_find_table(alchemy_db *db, const char *table, bool *exists)
{
    int64_t found = 0;
    alchemy_value name = string_value(table);
    Statement statement = alchemy_number_statement(&found);
    statement.param_count = 1;
    statement.params = &name;
    alchemy_text_format(alchemy_sql(db), db->profile->find_table);
    alchemy_status status = alchemy_run_once(db, statement);
    *exists = found != 0;
    return status;
}

alchemy_status alchemy_read_record(alchemy_db *db, void *record)
{
    bool exists;
    Statement statement;
    TRY(alchemy_prepare_record(db, record, "", &statement));
    TRY(alchemy_find_table(db, db->library->record_table, &exists));
    return exists ? alchemy_run(db, &statement, 1) : ALCHEMY_OK;
}

alchemy_status alchemy_match_record(alchemy_db *db, const Record *record, alchemy_status status)
{
    const char *spec = db->library->name;
    if (!record->exists)
        return alchemy_fail(db, status,
                            "the database has no schema for %s; `alchemy run` creates one, as does "
                            "opening it with the option `create`",
                            spec);
    if (record->format >= 1 && record->format < record_format(db->library))
        return alchemy_fail(db, status,
                            "the database has storage format %" PRId64 ", from an earlier release; "
                            "run `alchemy migrate` to bring it to format %d",
                            record->format, record_format(db->library));
    if (record->format > record_format(db->library) && record->format <= RECORD_FORMAT)
        return alchemy_fail(db, status,
                            "`alchemy migrate` has brought the database to storage format %" PRId64
                            "; run `alchemy gen` again, and rebuild this program",
                            record->format);
    if (record->format != record_format(db->library))
        return alchemy_fail(db, status,
                            "the database has storage format %" PRId64 ", and this release reads "
                            "format %d; use a later release of Alchemy",
                            record->format, RECORD_FORMAT);
    if (record->migrating)
        return alchemy_fail(db, status,
                            "the database is being migrated; if that was interrupted, run "
                            "`alchemy migrate` again to finish it");
    if (!record->same_data && !record->ready)
        return alchemy_fail(db, status,
                            "the database holds the unfinished schema of another spec than %s; "
                            "open it with that spec, or drop its tables and \"%s\"",
                            spec, db->library->record_table);
    if (!record->same_data)
        return alchemy_fail(db, status,
                            "the database was made for another spec: its signatures, fields or "
                            "constraints differ from those of %s. If this spec is the older one, "
                            "rebuild with the newer; else run `alchemy migrate`, or use --prefix "
                            "to keep both",
                            spec);
    if (!record->ready)
        return alchemy_fail(db, status,
                            "the schema for %s is unfinished; `alchemy run` finishes it, as does "
                            "opening it with the option `create`",
                            spec);
    if (!record->same_routines && !db->options.read_only)
        return alchemy_fail(db, status,
                            "the database records other operations than those of %s. Rebuild this "
                            "program if it is the older one; else run `alchemy migrate`, which "
                            "will touch no data",
                            spec);
    return ALCHEMY_OK;
}

/* In the scratch arena; NULL if out of memory. */
static const char *joined(alchemy_db *db, alchemy_text pieces)
{
    Text text = {.allocator = db->allocator};
    alchemy_text_join(&text, pieces);
    const char *copy =
        text.failed ? NULL : alchemy_arena_copy(&db->scratch, alchemy_text_string(&text));
    alchemy_text_free(&text);
    return copy;
}

alchemy_status alchemy_create_record(alchemy_db *db)
{
    const alchemy_library *library = db->library;
    const char *text = db->profile->long_text;
    alchemy_text_format(alchemy_sql(db),
                        "CREATE TABLE IF NOT EXISTS %I (id integer PRIMARY KEY CHECK (id = 1), "
                        "format integer NOT NULL, data_digest text NOT NULL, "
                        "routine_digest text NOT NULL, ready integer NOT NULL, "
                        "facts_held integer NOT NULL, journal_done integer, "
                        "data_meaning %s NOT NULL, layout %s NOT NULL, removals %s NOT NULL, "
                        "journal %s)%s",
                        library->record_table, text, text, text, text, db->profile->table_options);
    TRY(alchemy_run_once(db, (Statement){0}));

    alchemy_value params[] = {
        string_value(library->data_digest), string_value(alchemy_routine_digest(db)),
        string_value(joined(db, library->data_meaning)), string_value(joined(db, library->layout)),
        string_value(joined(db, library->removals[db->driver->dialect]))};
    for (size_t i = 0; i < LENGTH(params); i++) {
        if (!params[i].text)
            return out_of_memory(db);
    }
    alchemy_text_format(alchemy_sql(db),
                        "INSERT INTO %I VALUES (1, %d, ?, ?, 0, 0, NULL, ?, ?, ?, NULL)",
                        library->record_table, record_format(library));
    return alchemy_run_once(db, (Statement){.param_count = LENGTH(params), .params = params});
}

static bool take_lines(void *sink, const alchemy_value *row)
{
    Text *lines = sink;
    alchemy_text_format(lines, "%s", row[0].text ? row[0].text : "");
    return !lines->failed;
}

alchemy_status alchemy_read_removals(alchemy_db *db, Text *lines)
{
    static const int columns[] = {ALCHEMY_STRING};
    alchemy_text_format(alchemy_sql(db), "SELECT removals FROM %I WHERE id = 1",
                        db->library->record_table);
    return alchemy_run_once(
        db, (Statement){.column_count = 1, .columns = columns, .take = take_lines, .sink = lines});
}

static void build_update(alchemy_db *db, const char *assignments)
{
    alchemy_text_format(alchemy_sql(db), "UPDATE %I SET %s WHERE id = 1", db->library->record_table,
                        assignments);
}

static alchemy_status describe_version(alchemy_db *db)
{
    const alchemy_library *library = db->library;
    alchemy_text pieces =
        record_format(library) >= 2 ? library->versions[db->driver->dialect] : NULL;
    if (!pieces)
        return ALCHEMY_OK;
    const char *const digests[] = {library->data_digest, ":", alchemy_routine_digest(db), NULL};
    alchemy_value params[] = {string_value(joined(db, digests)), string_value(joined(db, pieces))};
    if (!params[0].text || !params[1].text)
        return out_of_memory(db);
    alchemy_text_format(alchemy_sql(db), "DELETE FROM \"%s_version\"", library->record_table);
    TRY(alchemy_run_once(db, (Statement){0}));
    alchemy_text_format(alchemy_sql(db),
                        "INSERT INTO \"%s_version\" (digest, description) VALUES (?, ?)",
                        library->record_table);
    return alchemy_run_once(db, (Statement){.param_count = LENGTH(params), .params = params});
}

alchemy_status alchemy_complete_record(alchemy_db *db)
{
    TRY(describe_version(db));
    const char *removals = joined(db, db->library->removals[db->driver->dialect]);
    if (!removals)
        return out_of_memory(db);
    alchemy_value params[] = {string_value(alchemy_routine_digest(db)), string_value(removals),
                              number_value(alchemy_ready_value(db))};
    build_update(db, "routine_digest = ?, removals = ?, ready = ?");
    TRY(alchemy_run_once(db, (Statement){.param_count = LENGTH(params), .params = params}));
    return alchemy_renew_passes(db);
}

alchemy_status alchemy_record_facts_held(alchemy_db *db)
{
    TRY(alchemy_park_all(db, false));
    build_update(db, "facts_held = 1");
    TRY(alchemy_run_built(db, (Statement){0}));
    return alchemy_renew_passes(db);
}

alchemy_status alchemy_establish_facts(alchemy_db *db)
{
    Outcome outcome = {0};
    TRY(alchemy_engine_status(db, alchemy_engine_verify(db->engine, false, &outcome), &outcome));
    return alchemy_record_facts_held(db);
}

alchemy_status alchemy_touch_record(alchemy_db *db)
{
    build_update(db, "format = format");
    return alchemy_run_built(db, (Statement){0});
}
