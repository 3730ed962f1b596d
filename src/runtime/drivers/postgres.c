/* The PostgreSQL driver: connecting, and choosing the schema.
 *
 * Behind a pooler such as PgBouncer the next transaction may get another session, so statements
 * are not kept there and nothing is set for the session. */
#include "runtime/drivers/postgres_batch.h"
#include "runtime/drivers/profiles.h"

#include <alchemy/postgres.h>
#include <limits.h>
#include <stdio.h>
#include <time.h>

#define URL_FORM                                                                                   \
    "write postgresql://user:password@host:port/database, with %-escapes for @ / ? and %"

/* Whether libpq would take a part of the password for the host, the port or the database, all of
 * which it puts in messages. */
static bool splits_password(const char *url)
{
    const char *user = strstr(url, "://");
    if (!user)
        return false;
    user += strlen("://");
    size_t end = strcspn(user, "@/");
    if (!memchr(user, ':', end) || user[end] == '\0')
        return false;
    const char *rest = user + end + 1;
    return memchr(rest, '@', strcspn(rest, "?")) != NULL;
}

/* Where the host is forgotten, the password stands in the port's place. */
static bool has_numeric_port(const PQconninfoOption *option)
{
    while (option->keyword && strcmp(option->keyword, "port") != 0)
        option++;
    return !option->val || option->val[strspn(option->val, "0123456789, ")] == '\0';
}

static const char *advise(PGconn *connection, const char *message)
{
    if (strstr(message, "certificate") || strstr(message, "SSL error") ||
        strstr(message, "SSL was required") || strstr(message, "private key"))
        return "check the URL's ssl options, and that the server offers TLS";
    if (PQconnectionNeedsPassword(connection) || strstr(message, "authentication") ||
        strstr(message, "role \"") || strstr(message, "pg_hba"))
        return "check the user and the password in the URL, its ssl options, and that the server "
               "lets them in";
    if (strstr(message, "permission denied for database"))
        return "GRANT this user CONNECT on the database";
    if (strstr(message, "database \""))
        return "check the database's name in the URL, or make it with CREATE DATABASE";
    return "check the URL's host, port and options, and that the server is running";
}

static void ignore_notice(void *context, const char *message)
{
    (void)context;
    (void)message;
}

static Fault open_connection(Link *link)
{
    /* libpq's own complaint would quote the URL. */
    PQconninfoOption *parsed = PQconninfoParse(link->url, NULL);
    bool readable = parsed && has_numeric_port(parsed) && !splits_password(link->url);
    PQconninfoFree(parsed);
    if (!readable)
        return alchemy_fault(link, FAULT_OTHER, "%s",
                             "the URL is malformed or has an unknown option; " URL_FORM);

    /* Later entries win, and `dbname` brings in the whole URL. */
    const char *const keys[] = {"fallback_application_name", "dbname", "client_encoding", NULL};
    const char *const values[] = {"alchemy", link->url, "UTF8", NULL};
    PGconn *connection = link->handle = PQconnectdbParams(keys, values, true);
    if (!connection)
        return FAULT_MEMORY;
    PQsetNoticeProcessor(connection, ignore_notice, NULL);
    if (PQstatus(connection) == CONNECTION_OK)
        return FAULT_NONE;
    const char *message = PQerrorMessage(connection);
    return alchemy_fault(link, FAULT_OTHER, "cannot connect to PostgreSQL: %.*s; %s",
                         first_line(message), message, advise(connection, message));
}

static bool take_session(void *link, const alchemy_value *row)
{
    /* A pooler makes up the process id that it tells its clients. */
    state_of(link)->pooled = row[0].number != PQbackendPID(((Link *)link)->handle);
    state_of(link)->longest_wait = row[1].number > 0 ? (int)row[1].number : INT_MAX;
    ((Link *)link)->is_standby = row[3].number != 0;
    if (row[2].number)
        alchemy_fault(link, FAULT_OTHER,
                      "session_replication_role is replica, which turns the foreign keys off");
    return true;
}

static Fault inspect_session(Link *link)
{
    static const int columns[] = {ALCHEMY_INT, ALCHEMY_INT, ALCHEMY_INT, ALCHEMY_INT};
    Statement ask = {.sql = "SELECT pg_catalog.pg_backend_pid(), " LOCK_TIMEOUT_MS ", CAST("
                            "pg_catalog.current_setting('session_replication_role') = 'replica' "
                            "AS integer), CAST(pg_catalog.pg_is_in_recovery() AS integer)",
                     .column_count = 4,
                     .columns = columns,
                     .take = take_session,
                     .sink = link};
    link->message[0] = '\0';
    Fault fault = alchemy_postgres_run(link, &ask, 1);
    return fault == FAULT_NONE && link->message[0] ? FAULT_OTHER : fault;
}

/* A schema holds the spec if it has the record and one of the tables; see also emit/schema.c. Who
 * makes nothing, as `migrate` does, may have renamed every table, and settles for the record. */
static const char choose_schema_sql[] =
    "SELECT path, pg_catalog.quote_literal(path), pg_catalog.quote_ident(name), "
    "CAST(pg_catalog.has_schema_privilege(n.oid, 'USAGE') AS integer) "
    "FROM COALESCE($1, (SELECT CAST(nspname AS text) "
    "  FROM pg_catalog.pg_namespace n, pg_catalog.array_position("
    "    pg_catalog.current_schemas(false), nspname) place, LATERAL (SELECT "
    "    EXISTS (SELECT FROM pg_catalog.pg_class c JOIN pg_catalog.pg_attribute ON attrelid = c.oid"
    "      WHERE relnamespace = n.oid AND relname = CAST($2 AS name) AND attname = 'data_digest'), "
    "    EXISTS (SELECT FROM pg_catalog.pg_class WHERE relnamespace = n.oid "
    "      AND relname = ANY (CAST($3 AS name[])))) has (record, tables) "
    "  WHERE place IS NOT NULL AND nspname !~ '^pg_' "
    "  ORDER BY has.record AND has.tables DESC, has.record AND $4 = 0 DESC, place LIMIT 1)) name "
    "LEFT JOIN pg_catalog.pg_namespace n ON nspname = name, "
    "LATERAL (SELECT pg_catalog.quote_ident(name) || ', pg_temp') p (path) WHERE name IS NOT NULL";

typedef struct {
    Settings *settings;
    char quoted[PATH_SIZE];
    bool exists, usable;
} Choice;

static bool take_choice(void *sink, const alchemy_value *row)
{
    Choice *choice = sink;
    snprintf(choice->settings->path, PATH_SIZE, "%s", row[0].text);
    snprintf(choice->settings->literal, PATH_SIZE, "%s", row[1].text);
    snprintf(choice->quoted, PATH_SIZE, "%s", row[2].text);
    choice->exists = row[3].sig != NULL_NUMBER;
    choice->usable = choice->exists && row[3].number;
    return true;
}

static Fault ask_for_schema(Link *link, Choice *choice)
{
    static const int columns[] = {ALCHEMY_STRING, ALCHEMY_STRING, ALCHEMY_STRING, ALCHEMY_INT};
    const alchemy_library *library = link->library;
    Text tables = {.allocator = link->allocator};
    alchemy_text_format(&tables, "{NULL");
    for (size_t i = 0; i < library->part_count; i++)
        alchemy_text_format(&tables, ",%I", library->parts[i].table);
    alchemy_text_format(&tables, "}");
    alchemy_value params[] = {{ALCHEMY_STRING, 0, link->schema},
                              {ALCHEMY_STRING, 0, library->record_table},
                              {ALCHEMY_STRING, 0, alchemy_text_string(&tables)},
                              {ALCHEMY_INT, link->may_create, NULL}};
    Statement ask = {.sql = choose_schema_sql,
                     .param_count = 4,
                     .params = params,
                     .column_count = 4,
                     .columns = columns,
                     .take = take_choice,
                     .sink = choice};
    Fault fault = tables.failed ? FAULT_MEMORY : alchemy_postgres_run(link, &ask, 1);
    alchemy_text_free(&tables);
    return fault;
}

/* The server passes over a schema of the path that is missing or forbidden, and would make
 * temporary tables instead. */
static Fault choose_schema(Link *link)
{
    const char *name = link->schema;
    if (name && (!*name || strlen(name) > LONGEST_SCHEMA || starts_with(name, "pg_") ||
                 strcmp(name, "$user") == 0))
        return alchemy_fault(link, FAULT_OTHER,
                             "a schema's name has 1 to 63 bytes, does not start with pg_, and is "
                             "not $user");
    Choice choice = {.settings = &state_of(link)->settings};
    Fault fault = ask_for_schema(link, &choice);
    if (fault != FAULT_NONE || choice.usable)
        return fault;
    if (!*choice.quoted)
        return alchemy_fault(link, FAULT_OTHER,
                             "the search_path has no schema that this user may use; name one, or "
                             "GRANT the user USAGE on one");
    if (choice.exists)
        return alchemy_fault(link, FAULT_OTHER, "GRANT this user USAGE on the schema %s",
                             choice.quoted);
    if (!link->may_create)
        return alchemy_fault(link, FAULT_OTHER, "the database has no schema %s", choice.quoted);
    char command[2 * PATH_SIZE];
    snprintf(command, sizeof command, "CREATE SCHEMA IF NOT EXISTS %s", choice.quoted);
    fault = alchemy_postgres_run(link, &(Statement){.sql = command}, 1);
    /* Another process may have made it at the same moment. */
    return fault == FAULT_CONSTRAINT ? FAULT_NONE : fault;
}

/* Every statement goes by keys, so a plan for its very values, or compiling one, only takes time.
 * A plan that scans a table while that is small would be kept while it grows. Two scans that cannot
 * be avoided then seem so dear that the planner would start workers for them. */
static Fault set_up_session(Link *link)
{
    static const char *const fixed[] = {"SET default_transaction_isolation = 'read committed'",
                                        "SET plan_cache_mode = force_generic_plan", "SET jit = off",
                                        "SET enable_seqscan = off",
                                        "SET enable_parallel_append = off"};
    Statement commands[LENGTH(fixed) + SETTING_COUNT] = {0};
    Frame frame;
    Settings *settings = &state_of(link)->settings;
    link->applied_wait = settings->lock_timeout =
        alchemy_postgres_lock_timeout(link, link->wait_ms);
    alchemy_frame_with_commands(&frame, settings, "SET");
    for (size_t i = 0; i < LENGTH(commands); i++)
        commands[i].sql = i < LENGTH(fixed) ? fixed[i] : frame.opening[i - LENGTH(fixed)];
    Fault fault = alchemy_postgres_run(link, commands, LENGTH(commands));
    link->reads_committed = fault == FAULT_NONE;
    return fault;
}

static Fault connect_link(Link *link)
{
    PostgresLink *state = state_of(link);
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    state->stamp = (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
    state->params.allocator = link->allocator;

    Fault fault = link->adopted ? FAULT_NONE : open_connection(link);
    if (fault != FAULT_NONE)
        return fault;
    if (PQstatus(link->handle) != CONNECTION_OK)
        return alchemy_fault(link, FAULT_LOST,
                             "the application's connection is broken; mend it with PQreset");
    if (!has_setting(link, "server_encoding", "UTF8") &&
        !has_setting(link, "server_encoding", "SQL_ASCII"))
        return alchemy_fault(link, FAULT_OTHER,
                             "the database cannot hold every name; make it with ENCODING 'UTF8'");

    /* The schema is chosen once, and a new connection goes back to it. Until then nothing is set,
     * so the session shows as it came. */
    Settings chosen = state->settings;
    *state->settings.path = '\0';
    link->applied_wait = 0;
    fault = inspect_session(link);
    state->settings = chosen;
    if (fault == FAULT_NONE && !*chosen.path)
        fault = choose_schema(link);
    return fault != FAULT_NONE || state->pooled || link->adopted ? fault : set_up_session(link);
}

static void disconnect_link(Link *link)
{
    alchemy_arena_free(&state_of(link)->params);
    if (!link->adopted) {
        PQfinish(link->handle);
        link->handle = NULL;
    }
}

static void cancel(Link *link)
{
    char problem[256];
    PGcancel *request = PQgetCancel(link->handle);
    PQcancel(request, problem, sizeof problem);
    PQfreeCancel(request);
}

static const struct alchemy_driver driver = {
    .dialect = ALCHEMY_POSTGRES,
    .profile = &alchemy_postgres_profile,
    .link_size = sizeof(PostgresLink),
    .has_schemas = true,
    .connect = connect_link,
    .disconnect = disconnect_link,
    .run = alchemy_postgres_run,
    .forget = alchemy_postgres_forget,
    .cancel = cancel,
    .activity = alchemy_postgres_activity,
};

alchemy_source alchemy_postgres(const char *url)
{
    return (alchemy_source){.driver = &driver, .url = url};
}

alchemy_source alchemy_postgres_adopt(struct pg_conn *connection)
{
    return (alchemy_source){.driver = &driver, .handle = connection};
}
