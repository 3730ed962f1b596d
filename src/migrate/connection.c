/* A migration's connection: the one file of migrate/ that knows the inside of the runtime. */
#include "migrate/connection.h"

#include "runtime/cluster.h"
#include "runtime/direct/direct.h"
#include "runtime/lease.h"
#include "runtime/open.h"
#include "runtime/record.h"
#include "runtime/schema.h"
#include "runtime/statement.h"
#include "runtime/steps/steps.h"
#include "sql/print.h"

#include <alchemy/direct.h>
#include <alchemy/steps.h>
#include <string.h>

_Static_assert((int)STORAGE_FORMAT == (int)RECORD_FORMAT, "the runtime opens what this makes");

enum {
    PATIENT_MS = 600000, /* for a statement that keeps nobody else waiting */
    HASTY_MS = 200,
    /* PostgreSQL cancels an autovacuum only for one who has waited a second. */
    FIRM_MS = 2400,
    FIRM_EVERY = 16,
    PAUSE_MS = 250,
    TRYING_MS = 120000,
    LEASE_SECONDS = 600
};

#define FORMATTED(connection, format, text)                                                        \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        (text) = pool_own((connection)->pool, g_strdup_vprintf((format), arguments), g_free);      \
        va_end(arguments);                                                                         \
    } while (0)

void connection_fail(Connection *connection, alchemy_status status, const char *format, ...)
{
    if (!connection_ok(connection))
        return;
    connection->status = status;
    FORMATTED(connection, format, connection->message);
}

static void check(Connection *connection, alchemy_status status)
{
    if (status != ALCHEMY_OK)
        connection_fail(connection, status, "%s", alchemy_message(connection->db));
}

static alchemy_db *open_link(Connection *connection)
{
    const MigrationRequest *request = connection->request;
    alchemy_options options = alchemy_default_options();
    options.create = options.renew = false;
    options.log = request->log;
    options.wait_ms = PATIENT_MS;
    alchemy_db *db = NULL;
    alchemy_status status = alchemy_open_link(request->library, request->source, &options, &db);
    if (status != ALCHEMY_OK)
        connection_fail(connection, status, "%s", alchemy_message(db));
    return db;
}

Connection *connection_open(Pool *pool, const MigrationRequest *request)
{
    Connection *connection = POOL_NEW(pool, Connection);
    *connection = (Connection){.pool = pool, .steps = list_new(pool), .request = request};
    connection->db = open_link(connection);
    connection->kind = (DialectKind)alchemy_dialect_of(connection->db);
    connection->dialect = dialect_of(connection->kind);
    return connection;
}

static void roll_back(alchemy_db *db)
{
    if (db && alchemy_activity(db) == ACTIVITY_TRANSACTION)
        alchemy_command_quietly(db, "ROLLBACK");
}

void connection_close(Connection *connection)
{
    roll_back(connection->db);
    if (connection->db)
        alchemy_end_lease(connection->db);
    alchemy_close(connection->db);
    roll_back(connection->lock_holder);
    alchemy_close(connection->lock_holder);
    connection->db = connection->lock_holder = NULL;
}

Connection connection_recovered(const Connection *connection)
{
    Connection recovered = *connection;
    roll_back(connection->db);
    if (connection->db && connection->db->connected) {
        recovered.status = ALCHEMY_OK;
        connection->db->fault = FAULT_NONE;
    }
    return recovered;
}

bool connection_is_pooled(const Connection *connection)
{
    return connection_ok(connection) && connection->dialect->migration.hold_lock &&
           !connection->db->link->reads_committed;
}

void connection_hush(Connection *connection)
{
    if (connection_ok(connection) && connection->db->profile->hush)
        connection_run(connection, "%s", connection->db->profile->hush);
}

bool connection_was_refused(const Connection *connection)
{
    return !connection_ok(connection) && connection->db->fault == FAULT_CONSTRAINT;
}

Tries connection_first_try(Connection *connection)
{
    if (connection_ok(connection))
        connection->db->link->wait_left_ms = HASTY_MS;
    return (Tries){.started = g_get_monotonic_time(), .hopeless = !connection_ok(connection)};
}

bool connection_try_again(Connection *connection, Tries *tries)
{
    if (tries->hopeless)
        return false;
    alchemy_db *db = connection->db;
    db->link->wait_left_ms = PATIENT_MS;
    if (connection_ok(connection) || (db->fault != FAULT_BUSY && db->fault != FAULT_COLLISION) ||
        g_get_monotonic_time() - tries->started > TRYING_MS * G_TIME_SPAN_MILLISECOND)
        return false;
    *connection = connection_recovered(connection);
    if (++tries->count == FIRM_EVERY / 2)
        connection->request->tell("waiting for another transaction to end");
    g_usleep(PAUSE_MS * G_TIME_SPAN_MILLISECOND);
    db->link->wait_left_ms = tries->count % FIRM_EVERY == 0 ? FIRM_MS : HASTY_MS;
    return true;
}

static alchemy_status send(Connection *connection, const char *sql, Statement statement)
{
    if (!connection_ok(connection) || connection->pretending)
        return connection->status;
    TRY(alchemy_renew_lease(connection->db));
    alchemy_text_add(alchemy_sql(connection->db), sql, strlen(sql));
    return alchemy_run_once(connection->db, statement);
}

void connection_run(Connection *connection, const char *format, ...)
{
    const char *sql;
    FORMATTED(connection, format, sql);
    check(connection, send(connection, sql, (Statement){0}));
}

static const char *in_dialect(const Connection *connection, const char *sql)
{
    Text adapted = {.allocator = alchemy_make_allocator(NULL, NULL)};
    alchemy_respell(&adapted, sql, connection->db->driver, connection->db->library);
    if (adapted.failed)
        g_error("out of memory");
    const char *text = pool_strdup(connection->pool, alchemy_text_string(&adapted));
    alchemy_text_free(&adapted);
    return text;
}

void connection_note(Connection *connection, Impact kind, const char *sql)
{
    Step step = {kind, in_dialect(connection, sql)};
    if (!connection->quiet)
        list_add(connection->steps, POOL_COPY(connection->pool, &step));
}

void connection_write(Connection *connection, Impact kind, const char *format, ...)
{
    const char *sql;
    FORMATTED(connection, format, sql);
    connection_note(connection, kind, sql);
    connection_run(connection, "%s", sql);
}

void connection_insist(Connection *connection, const char *sql, bool again)
{
    bool may_miss = g_str_has_prefix(sql, "DROP") || g_str_has_prefix(sql, "ALTER");
    Tries tries = connection_first_try(connection);
    do {
        alchemy_status status = send(connection, sql, (Statement){0});
        Fault fault = connection->db ? connection->db->fault : FAULT_NONE;
        if (!again || (fault != FAULT_EXISTS && (fault != FAULT_MISSING || !may_miss)))
            check(connection, status);
    } while (connection_try_again(connection, &tries));
}

/* ---- Queries ---- */

void connection_read(Connection *connection, const char *kinds, const char *sql, RowTaker take,
                     void *data)
{
    int columns[MOST_COLUMNS];
    Statement statement = {.columns = columns, .take = take, .sink = data};
    for (; *kinds; kinds++)
        columns[statement.column_count++] = *kinds == 's' ? ALCHEMY_STRING : ALCHEMY_INT;
    check(connection, send(connection, sql, statement));
}

int64_t connection_number(Connection *connection, const char *format, ...)
{
    const char *sql;
    FORMATTED(connection, format, sql);
    int64_t number = 0;
    check(connection, send(connection, sql, alchemy_number_statement(&number)));
    return number;
}

typedef struct {
    Pool *pool;
    const char *kinds;
    List *rows;
} Keeper;

static bool keep_row(void *data, const alchemy_value *row)
{
    const Keeper *keeper = data;
    alchemy_value *copy = POOL_ARRAY(keeper->pool, alchemy_value, strlen(keeper->kinds));
    for (int i = 0; keeper->kinds[i]; i++) {
        copy[i] = row[i];
        copy[i].text =
            keeper->kinds[i] == 's' && row[i].text ? pool_strdup(keeper->pool, row[i].text) : NULL;
    }
    list_add(keeper->rows, copy);
    return true;
}

List *connection_rows(Connection *connection, const char *kinds, const char *query,
                      const char *name)
{
    Keeper keeper = {connection->pool, kinds, list_new(connection->pool)};
    if (query)
        connection_read(connection, kinds,
                        name ? dialect_sql(connection->pool, query, name) : query, keep_row,
                        &keeper);
    return keeper.rows;
}

List *connection_texts(Connection *connection, const char *format, ...)
{
    const char *sql;
    FORMATTED(connection, format, sql);
    List *rows = connection_rows(connection, "s", sql, NULL), *texts = list_new(connection->pool);
    EACH(alchemy_value, row, rows)
        if (row->text)
            list_add(texts, row->text);
    return texts;
}

const char *connection_literal(const Connection *connection, const char *text)
{
    return sql_literal(connection->pool, connection->kind, text);
}

/* ---- What the runtime knows of the schema ---- */

bool connection_has_table(Connection *connection, const char *table)
{
    bool exists = false;
    if (connection_ok(connection))
        check(connection, alchemy_find_table(connection->db, table, &exists));
    return exists;
}

void connection_lock_schema(Connection *connection)
{
    const MigrationDialect *means = &connection->dialect->migration;
    Connection holder = *connection;
    if (means->hold_lock && connection_ok(connection)) {
        holder.db = connection->lock_holder = open_link(&holder);
        connection_run(&holder, "%s", means->begin);
    }
    if (connection_ok(&holder))
        check(&holder, alchemy_lock_schema(holder.db));
    if (connection_ok(&holder))
        check(&holder, alchemy_take_lease(holder.db, LEASE_SECONDS));
    if (means->hold_lock)
        connection_run(&holder, "%s", means->hold_lock);
    if (!connection_ok(&holder))
        connection_fail(connection, holder.status, "%s", holder.message);
}

void connection_require_record(Connection *connection)
{
    Record record = {0};
    if (connection_ok(connection))
        check(connection, alchemy_read_record(connection->db, &record));
    if (connection_ok(connection) &&
        (!record.ready || record.format < 1 || record.format > RECORD_FORMAT))
        check(connection, alchemy_match_record(connection->db, &record, ALCHEMY_INVALID));
    connection->on_cluster = connection_ok(connection) && connection->db->link->is_clustered;
    connection->certifies = record.clustered;
}

static void set_ready(Connection *connection, int value)
{
    const char *sql = pool_printf(
        connection->pool, "UPDATE \"%s\" SET ready = %d WHERE format = %d AND ready <> %d",
        connection->db->library->record_table, value, RECORD_FORMAT, value);
    connection_insist(connection, sql, false);
}

/* The record stops new calls as it reaches each node. The gate then conflicts with those that are
 * under way, and with none coming after them it soon gets through. */
void connection_close_cluster(Connection *connection)
{
    if (!connection_ok(connection) || !connection->on_cluster || !connection->certifies)
        return;
    set_ready(connection, READY_CLOSED);
    Tries tries = connection_first_try(connection);
    do {
        if (connection_ok(connection))
            check(connection, alchemy_write_gate(connection->db));
    } while (connection_try_again(connection, &tries));
}

void connection_reopen_cluster(Connection *connection)
{
    if (!connection->on_cluster && !connection->certifies)
        return;
    Connection reopening = connection_recovered(connection);
    set_ready(&reopening, connection->on_cluster ? READY_ON_CLUSTER : 1);
    const PassDialect *passes = connection->dialect->passes;
    const char *record = connection->db->library->record_table;
    if (connection_has_table(&reopening, pool_printf(connection->pool, "%s_lock", record)))
        connection_insist(&reopening,
                          dialect_sql(connection->pool,
                                      connection->on_cluster ? passes->withdraw : passes->issue,
                                      record),
                          false);
    if (!connection_ok(&reopening))
        connection_fail(connection, reopening.status, "%s", reopening.message);
}

const char *connection_routine_digest(const Connection *connection)
{
    return alchemy_routine_digest(connection->db);
}

void connection_require_rest(Connection *connection, bool same_data)
{
    const alchemy_steps *steps = connection->db->library->steps;
    if (connection_ok(connection))
        check(connection,
              alchemy_require_rest(connection->db, same_data && steps ? steps->meaning : NULL,
                                   "a migration"));
}

/* The statements (char) that drop the procedures that a library has installed, but for those of the
 * versions in `live`. */
static List *procedure_drops(Connection *connection, const char *live)
{
    alchemy_build_procedure_drops(connection->db);
    List *drops = connection_texts(connection, "%s", alchemy_text_string(&connection->db->sql));
    for (int i = list_count(drops); i-- > 0;)
        if (alchemy_drops_live_routine(connection->db, list_at(drops, i), live))
            g_ptr_array_remove_index(drops, i);
    return drops;
}

/* Those that make this library's. */
static List *procedure_definitions(const Connection *connection)
{
    const alchemy_procedures *procedures = connection->db->library->procedures;
    const alchemy_schema *schema = procedures ? &procedures->definitions[connection->kind] : NULL;
    List *texts = list_new(connection->pool);
    for (size_t i = 0; schema && i < schema->statement_count; i++)
        list_add(texts, pool_own(connection->pool, g_strjoinv("", (char **)schema->statements[i]),
                                 g_free));
    return texts;
}

const char *connection_version(const Connection *connection)
{
    char **pieces = (char **)connection->request->library->versions[connection->kind];
    return pool_own(connection->pool, g_strjoinv("", pieces), g_free);
}

int connection_missing_procedures(Connection *connection, const char *live)
{
    const List *definitions = procedure_definitions(connection);
    int wanted = 0;
    EACH(char, definition, definitions)
        wanted += g_regex_match_simple("^CREATE (FUNCTION|PROCEDURE) ", definition, 0, 0);
    int present = wanted > 0 ? list_count(procedure_drops(connection, live)) : 0;
    return MAX(wanted - present, 0);
}

void connection_renew_procedures(Connection *connection, const char *live, bool run)
{
    alchemy_db *db = connection->db;
    if (run && connection_ok(connection))
        check(connection, alchemy_create_ticket_tables(db));
    if (!connection_ok(connection) || !connection->dialect->has_routines)
        return;
    if (run) {
        check(connection, alchemy_install_procedures(db, live));
        return;
    }
    List *statements = procedure_drops(connection, live);
    list_add_all(statements, procedure_definitions(connection));
    EACH(char, sql, statements) {
        Step step = {IMPACT_PRIVATE, sql};
        list_add(connection->steps, POOL_COPY(connection->pool, &step));
    }
}
