/* The runtime makes the tables as it would for an application. Procedures are installed when they
 * are first needed. What is to be removed is taken from the server's catalogue, so it makes no
 * difference how far the making got. */
#include "replay/scratch.h"

#include "emit/direct/listing.h"
#include "runtime/statement.h"

enum {
    FIRST_NEW_ID = 1000000 /* above those of any state that is loaded */
};

const char *scratch_prefix(Pool *pool)
{
    return pool_printf(pool, "replay_%06x%08x_", g_random_int() >> 8U, g_random_int());
}

static void copy_library(Scratch *scratch, const alchemy_library *library)
{
    Pool *pool = scratch->site.pool;
    size_t count = library->routine_count;
    alchemy_routine *routines = POOL_ARRAY(pool, alchemy_routine, count + 1);
    scratch->directs = POOL_ARRAY(pool, alchemy_direct, count + 1);
    scratch->installed = POOL_ARRAY(pool, const CallIsolation *, count + 1);
    scratch->pauses = POOL_ARRAY(pool, List *, count + 1);
    for (size_t i = 0; i < count; i++) {
        routines[i] = library->routines[i];
        if (routines[i].direct) {
            scratch->directs[i] = *routines[i].direct;
            routines[i].direct = &scratch->directs[i];
            /* A statement without a procedure has no pause, and its isolation cannot change. */
            memset(scratch->directs[i].shortcuts, 0, sizeof scratch->directs[i].shortcuts);
        }
    }
    scratch->library = *library;
    scratch->library.routines = routines;
    if (library->procedures) {
        scratch->procedures = *library->procedures;
        memset(scratch->procedures.definitions, 0, sizeof scratch->procedures.definitions);
        scratch->library.procedures = &scratch->procedures;
    }
}

static const char *quoted(const Site *site, const char *name)
{
    return quoted_sql(site->pool, site_dialect(site), name);
}

/* Every state that is loaded keeps the facts. */
static void ready_tables(Site *site)
{
    site_run(site, "UPDATE %s SET facts_held = 1", quoted(site, site->layout->bookkeeping));
    site->db->facts_held = true;
    EACH(Table, table, site->layout->tables) {
        if (table->sig && site_dialect(site) == DIALECT_POSTGRES)
            site_run(site, "ALTER SEQUENCE %s RESTART %d", quoted(site, table->sequence),
                     FIRST_NEW_ID);
        else if (table->sig)
            site_run(site, "ALTER TABLE %s AUTO_INCREMENT = %d", quoted(site, table->name),
                     FIRST_NEW_ID);
    }
}

static void hold_signals(sigset_t *before)
{
    static const int endings[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};
    sigset_t held;
    sigemptyset(&held);
    for (size_t i = 0; i < G_N_ELEMENTS(endings); i++) {
        struct sigaction action;
        if (sigaction(endings[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
            sigaddset(&held, endings[i]);
    }
    pthread_sigmask(SIG_BLOCK, &held, before);
}

/* The statements that drop whatever has the prefix. */
static List *removals(Site *site)
{
    Pool *pool = site->pool;
    const char *prefix = site->layout->prefix;
    int length = (int)strlen(prefix);
    const char *sql =
        site_dialect(site) == DIALECT_POSTGRES
            ? pool_printf(
                  pool,
                  "SELECT 'DROP FUNCTION ' || CAST(oid AS pg_catalog.regprocedure) FROM "
                  "pg_catalog.pg_proc WHERE left(proname, %d) = '%s' UNION ALL "
                  "SELECT 'DROP TABLE ' || string_agg(CAST(CAST(oid AS pg_catalog.regclass) AS "
                  "text), ', ') FROM pg_catalog.pg_class WHERE relkind = 'r' AND "
                  "left(relname, %d) = '%s' HAVING count(*) > 0",
                  length, prefix, length, prefix)
            : pool_printf(pool,
                          "SELECT CONCAT('DROP PROCEDURE `', routine_name, '`') FROM "
                          "information_schema.routines WHERE routine_schema = DATABASE() AND "
                          "LEFT(routine_name, %d) = '%s' UNION ALL "
                          "SELECT CONCAT('DROP TABLE `', table_name, '`') FROM "
                          "information_schema.tables WHERE table_schema = DATABASE() AND "
                          "LEFT(table_name, %d) = '%s'",
                          length, prefix, length, prefix);
    return site_texts(site, pool, sql, 1);
}

/* Whether the server can be reached, and has nothing with the prefix. */
static bool is_vacant(Scratch *scratch, alchemy_source source)
{
    Site *site = &scratch->site;
    alchemy_status status = alchemy_open_link(&scratch->library, source, NULL, &site->db);
    if (site_check(site, site->db, status) && list_count(removals(site)) > 0)
        site_fail(site, "the database already has names that start with %s", site->layout->prefix);
    alchemy_close(g_steal_pointer(&site->db));
    return !site->problem;
}

Scratch *scratch_open(const StoredCalls *calls, const alchemy_library *library,
                      alchemy_source source, int session_count)
{
    const Layout *layout = calls->layout;
    Scratch *scratch = POOL_NEW(layout->model->pool, Scratch);
    Site *site = &scratch->site;
    *site = (Site){.pool = layout->model->pool, .layout = layout};
    scratch->calls = calls;
    scratch->server = source.driver->dialect == ALCHEMY_POSTGRES ? SERVER_POSTGRES : SERVER_MYSQL;
    copy_library(scratch, library);
    scratch->made = is_vacant(scratch, source);
    if (!scratch->made)
        return scratch;
    hold_signals(&scratch->signals);
    alchemy_status status = alchemy_open(&scratch->library, source, NULL, &site->db);
    if (!site_check(site, site->db, status))
        return scratch;
    ready_tables(site);
    site_run(site, "%s", pause_routine_sql(layout, site_dialect(site)));
    if (scratch->server == SERVER_MYSQL)
        site_run(site, "%s", MYSQL_STRICT_MODE);
    else
        site_run(site, "%s", postgres_join_function(calls->plan, layout));
    if (!site->problem)
        scratch->sessions = sessions_open(site, source, session_count);
    return scratch;
}

/* On a new connection, since the old one may be lost or inside a transaction. */
static void remove_all(Site *site)
{
    alchemy_drop_connection(site->db);
    if (!site_check(site, site->db, alchemy_ensure_connection(site->db)))
        return;
    if (site_dialect(site) == DIALECT_MYSQL)
        site_run(site, "SET foreign_key_checks = 0");
    const List *commands = removals(site);
    EACH(const char, command, commands)
        site_run(site, "%s", command);
}

const char *scratch_close(Scratch *scratch)
{
    Site *site = &scratch->site;
    if (!scratch->made)
        return site->problem;
    if (scratch->sessions)
        sessions_close(scratch->sessions);
    const char *problem = g_steal_pointer(&site->problem);
    if (site->db && site->db->link)
        remove_all(site);
    alchemy_close(site->db);
    pthread_sigmask(SIG_SETMASK, &scratch->signals, NULL);
    if (!site->problem)
        return problem;
    return pool_printf(site->pool, "%s%scannot remove the tables and routines named %s*: %s",
                       problem ? problem : "", problem ? "; and " : "", site->layout->prefix,
                       site->problem);
}

/* The library calls it where it would call the real one, but takes no shortcut unasked. */
static void install_lean(Scratch *scratch, const StoredCall *call, const Body *body)
{
    Site *site = &scratch->site;
    const char *sql = scratch->hurried || !body->has_shortcut ? mysql_lean_procedure(body) : NULL;
    site_run(site, "DROP PROCEDURE IF EXISTS %s", quoted(site, call->lean_name));
    if (sql)
        site_run(site, "%s", with_digests(scratch->calls, sql));
    scratch->directs[call->form->direct->action->index].lean_procedure =
        sql ? call->lean_name : NULL;
}

void scratch_isolate(Scratch *scratch, const Action *action, const CallIsolation *isolation)
{
    Site *site = &scratch->site;
    const StoredCall *call = list_at(scratch->calls->calls, action->index);
    const CallIsolation *before = scratch->installed[action->index];
    scratch->installed[action->index] = isolation;
    if (!call || before == isolation)
        return;
    if (before)
        site_run(site, "DROP %s %s", scratch->server == SERVER_POSTGRES ? "FUNCTION" : "PROCEDURE",
                 quoted(site, call->name));
    List *pauses = scratch->pauses[action->index] = list_new(site->pool);
    const Body *body = paused_body(scratch->calls, call, site_dialect(site), isolation, pauses);
    bool mysql = scratch->server == SERVER_MYSQL;
    site_run(site, "%s",
             with_digests(scratch->calls, (mysql ? mysql_procedure : postgres_function)(body)));
    if (mysql && call->lean_name)
        install_lean(scratch, call, body);
    scratch->directs[action->index].level = (alchemy_level)isolation->level;
    scratch->directs[action->index].alone = isolation->alone;
    scratch->directs[action->index].procedure_has_shortcut[site_dialect(site)] &= scratch->hurried;
}

const CallIsolation *scratch_isolation(Scratch *scratch, const Action *action)
{
    if (!scratch->installed[action->index])
        scratch_isolate(scratch, action,
                        isolation_of(scratch->calls->plan, action, scratch->server));
    return scratch->installed[action->index];
}
