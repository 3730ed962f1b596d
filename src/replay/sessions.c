/* The turnstile is three locks for each session. The controller holds `bar`, and a session that
 * pauses takes `sign` and then waits for `bar`. To let it through once, the controller takes
 * `exit`, gives up `bar`, waits until `sign` is dropped, takes `bar` again, and gives up `exit`. So
 * no session can run through two pauses, however the server schedules its threads. One more lock
 * is held meanwhile, whose name holds the mark. */
#include "replay/sessions.h"

#include "emit/text.h"
#include "runtime/statement.h"

#include <inttypes.h>
#ifndef WITHOUT_POSTGRES
#include <libpq-fe.h>
#endif
#include <signal.h>

enum {
    FIRST_LOCK_CLASS = 0x616c6300, /* "alc" */
    MARK_LOCK_CLASS = 0x616d0000,
    FIRST_DELAY_US = 150,
    LONGEST_DELAY_US = 4000,
    PATIENCE_SECONDS = 120,
    GUESS_US = G_USEC_PER_SEC /* before a silent session counts as blocked, if nobody may ask */
};

/* MySQL has this table, and MariaDB does not. */
#define LISTED_WAITS                                                                               \
    "performance_schema.data_lock_waits JOIN performance_schema.threads "                          \
    "ON thread_id = requesting_thread_id"

/* `moves` has a letter for each lock, `s`, `b` or `e`: a capital takes it, and a small one gives
 * it up. `id` is SQL for the session's number. */
static const char *lock_calls(Pool *pool, DialectKind dialect, const char *id, const char *moves)
{
    List *calls = list_new(pool);
    for (; *moves; moves++) {
        bool takes = g_ascii_isupper(*moves);
        char letter = g_ascii_tolower(*moves);
        if (dialect == DIALECT_POSTGRES)
            list_add(calls, pool_printf(pool, "pg_catalog.pg_advisory_%s(%d, %s)",
                                        takes ? "lock" : "unlock", FIRST_LOCK_CLASS + letter, id));
        else
            list_add(calls,
                     pool_printf(pool, "%s_LOCK(CONCAT('alchemy.turn.%c', %s)%s)",
                                 takes ? "GET" : "RELEASE", letter, id, takes ? ", 3600" : ""));
    }
    return join_strings(pool, calls, ", ");
}

static const char *own_id_sql(DialectKind dialect)
{
    return dialect == DIALECT_POSTGRES ? "pg_catalog.pg_backend_pid()" : "CONNECTION_ID()";
}

const char *turnstile_sql(Pool *pool, DialectKind dialect, const char *mark)
{
    const char *id = own_id_sql(dialect), *pause = lock_calls(pool, dialect, id, "SBbsEe");
    if (dialect == DIALECT_POSTGRES) {
        const char *key = pool_printf(pool, "%d + %s, %s", MARK_LOCK_CLASS, mark, id);
        return pool_printf(
            pool, "PERFORM pg_catalog.pg_advisory_lock(%s), %s, pg_catalog.pg_advisory_unlock(%s);",
            key, pause, key);
    }
    const char *name = pool_printf(pool, "CONCAT('alchemy.mark.', %s, '.', %s)", id, mark);
    return pool_printf(pool, "DO GET_LOCK(%s, 0), %s, RELEASE_LOCK(%s);", name, pause, name);
}

int session_mark(const Session *session, int last)
{
    Site *site = session->all->site;
    if (session->held || last == 0 || site->problem)
        return 0;
    g_autoptr(GString) sql = g_string_new(NULL);
    if (site_dialect(site) == DIALECT_POSTGRES) {
        g_string_printf(sql,
                        "SELECT COALESCE(MAX(CAST(classid AS bigint)) - %d, 0) FROM "
                        "pg_catalog.pg_locks WHERE locktype = 'advisory' AND pid = %" PRId64,
                        MARK_LOCK_CLASS, session->id);
    } else {
        g_string_printf(sql, "SELECT FIELD(%" PRId64, session->id);
        for (int mark = 1; mark <= last; mark++)
            g_string_append_printf(sql, ", IS_USED_LOCK('alchemy.mark.%" PRId64 ".%d')",
                                   session->id, mark);
        g_string_append_c(sql, ')');
    }
    int64_t mark = 0;
    alchemy_text_format(alchemy_sql(site->db), "%s", sql->str);
    site_check(site, site->db, alchemy_run_built(site->db, alchemy_number_statement(&mark)));
    return mark >= 1 && mark <= last ? (int)mark : 0;
}

static void work_turnstile(const Session *session, const char *moves)
{
    Site *site = session->all->site;
    Pool *pool = pool_new();
    site_run(
        site, "SELECT %s",
        lock_calls(pool, site_dialect(site), pool_printf(pool, "%" PRId64, session->id), moves));
    pool_free(pool);
}

/* ---- Opening and closing ---- */

static void open_session(Sessions *sessions, Session *session, alchemy_source source)
{
    Site *site = sessions->site;
    DialectKind dialect = site_dialect(site);
    alchemy_options options = alchemy_default_options();
    options.create = false;
    session->all = sessions;
    const alchemy_library *library = site->db->library;
    alchemy_status status = site->layout
                                ? alchemy_open(library, source, &options, &session->db)
                                : alchemy_open_link(library, source, &options, &session->db);
    if (!site_check(site, session->db, status))
        return;
    Statement ask = alchemy_number_statement(&session->id);
    ask.sql = pool_printf(site->pool, "SELECT %s", own_id_sql(dialect));
    if (!site_check(site, session->db, alchemy_run(session->db, &ask, 1)))
        return;
#ifndef WITHOUT_POSTGRES
    if (dialect == DIALECT_POSTGRES && session->id != PQbackendPID(session->db->link->handle))
        site_fail(site, "calls cannot be paused through a pooler; connect to the server itself");
#endif
    /* It only saves time, and takes a privilege. */
    if (dialect == DIALECT_POSTGRES)
        alchemy_command_quietly(session->db, "SET deadlock_timeout = '20ms'");
    alchemy_set_retries(session->db, 0);
    work_turnstile(session, "B");
}

Sessions *sessions_open(Site *site, alchemy_source source, int count)
{
    Sessions *sessions = POOL_NEW(site->pool, Sessions);
    *sessions =
        (Sessions){.site = site, .count = count, .each = POOL_ARRAY(site->pool, Session, count)};
    g_mutex_init(&sessions->mutex);
    g_cond_init(&sessions->changed);
    for (int i = 0; i < count && !site->problem; i++)
        open_session(sessions, &sessions->each[i], source);
    sessions->locks_known = site_dialect(site) == DIALECT_POSTGRES ||
                            alchemy_command_quietly(site->db, "SHOW ENGINE INNODB STATUS");
    sessions->waits_listed =
        site_dialect(site) == DIALECT_MYSQL &&
        alchemy_command_quietly(site->db, "SELECT 1 FROM " LISTED_WAITS " LIMIT 0");
    return sessions;
}

void sessions_close(Sessions *sessions)
{
    /* The site's locks go with its connection, whatever state that is in. */
    alchemy_drop_connection(sessions->site->db);
    g_mutex_lock(&sessions->mutex);
    sessions->released = true;
    g_cond_broadcast(&sessions->changed);
    g_mutex_unlock(&sessions->mutex);
    /* An idle one may have a transaction open that another waits for. */
    for (int busy = 0; busy < 2; busy++) {
        for (Session *session = sessions->each; session < sessions->each + sessions->count;
             session++) {
            if (session->thread && !busy)
                continue;
            if (session->thread)
                g_thread_join(g_steal_pointer(&session->thread));
            alchemy_close(g_steal_pointer(&session->db));
        }
    }
    g_mutex_clear(&sessions->mutex);
    g_cond_clear(&sessions->changed);
}

/* ---- Threads ---- */

static void set_flag(Session *session, bool *flag, bool value)
{
    g_mutex_lock(&session->all->mutex);
    *flag = value;
    g_cond_broadcast(&session->all->changed);
    g_mutex_unlock(&session->all->mutex);
}

static void *run_job(void *data)
{
    Session *session = data;
    session->status = session->job(session, session->data);
    set_flag(session, &session->finished, true);
    return NULL;
}

void session_pause(Session *session)
{
    Sessions *all = session->all;
    set_flag(session, &session->held, true);
    g_mutex_lock(&all->mutex);
    while (session->held && !all->released)
        g_cond_wait(&all->changed, &all->mutex);
    g_mutex_unlock(&all->mutex);
}

static void mark_running(Session *session)
{
    session->state = SESSION_RUNNING;
    session->all->moved_at = g_get_monotonic_time();
}

void session_start(Session *session, Job job, const void *data)
{
    session->job = job;
    session->data = data;
    session->finished = false;
    mark_running(session);
    session->thread = g_thread_new("session", run_job, session);
}

void session_resume(Session *session)
{
    mark_running(session);
    if (session->held)
        set_flag(session, &session->held, false);
    else
        work_turnstile(session, "EbSsBe");
}

/* ---- Asking who waits ---- */

static bool is_under_way(const Session *session)
{
    return session->state == SESSION_RUNNING || session->state == SESSION_BLOCKED;
}

/* Takes in what the threads have said, after waiting at most `delay` for them to say something.
 * Returns whether any session is still under way. */
static bool hear_threads(Sessions *sessions, int64_t delay)
{
    int64_t until = g_get_monotonic_time() + delay;
    bool heard = false, under_way = false;
    g_mutex_lock(&sessions->mutex);
    do {
        under_way = false;
        for (Session *session = sessions->each; session < sessions->each + sessions->count;
             session++) {
            if (is_under_way(session) && (session->finished || session->held)) {
                session->state = session->finished ? SESSION_DONE : SESSION_PAUSED;
                heard = true;
            }
            if (session->state == SESSION_DONE && session->thread)
                g_thread_join(g_steal_pointer(&session->thread));
            under_way |= is_under_way(session);
        }
    } while (under_way && !heard && g_cond_wait_until(&sessions->changed, &sessions->mutex, until));
    g_mutex_unlock(&sessions->mutex);
    return under_way;
}

/* The tables of information_schema lag by a tenth of a second, and this report does not. But on
 * MySQL it leaves out a transaction that has taken only shared locks. */
static bool waits_in_innodb(Site *site, const Session *session)
{
    Pool *pool = pool_new();
    const List *reports = site_texts(site, pool, "SHOW ENGINE INNODB STATUS", 3);
    const char *own = pool_printf(pool, " thread id %" PRId64 ",", session->id);
    bool waits = false;
    EACH(const char, report, reports) {
        g_auto(GStrv) entries = g_strsplit(report, "\n---TRANSACTION ", 0);
        for (int i = 1; entries[0] && entries[i]; i++)
            waits |= strstr(entries[i], own) && strstr(entries[i], "\nLOCK WAIT");
    }
    if (!waits && session->all->waits_listed) {
        const char *sql = pool_printf(
            pool, "SELECT 'waits' FROM " LISTED_WAITS " WHERE processlist_id = %" PRId64,
            session->id);
        waits = list_count(site_texts(site, pool, sql, 1)) > 0;
    }
    pool_free(pool);
    return waits;
}

static SessionState ask_server(Sessions *sessions, const Session *session, bool thorough)
{
    Site *site = sessions->site;
    bool postgres = site_dialect(site) == DIALECT_POSTGRES;
    int64_t state = SESSION_RUNNING;
    alchemy_value id = number_value(session->id);
    Statement ask = alchemy_number_statement(&state);
    ask.param_count = 1;
    ask.params = &id;
    if (postgres)
        alchemy_text_format(
            alchemy_sql(site->db),
            "SELECT CASE WHEN pg_catalog.pg_backend_pid() = ANY (others) THEN %d "
            "WHEN pg_catalog.cardinality(others) > 0 THEN %d ELSE %d END FROM "
            "pg_catalog.pg_blocking_pids(CAST(CAST(? AS bigint) AS integer)) others",
            SESSION_PAUSED, SESSION_BLOCKED, SESSION_RUNNING);
    else
        alchemy_text_format(alchemy_sql(site->db),
                            "SELECT IF(IS_USED_LOCK(CONCAT('alchemy.turn.s', ?)), %d, %d)",
                            SESSION_PAUSED, SESSION_RUNNING);
    site_check(site, site->db, alchemy_run_built(site->db, ask));
    if (postgres || state == SESSION_PAUSED || !thorough)
        return (SessionState)state;
    bool blocked = sessions->locks_known ? waits_in_innodb(site, session)
                                         : g_get_monotonic_time() - sessions->moved_at > GUESS_US;
    return blocked ? SESSION_BLOCKED : SESSION_RUNNING;
}

static bool is_interrupted(void)
{
    sigset_t waiting;
    sigpending(&waiting);
    return sigismember(&waiting, SIGINT) || sigismember(&waiting, SIGTERM) ||
           sigismember(&waiting, SIGHUP);
}

/* A session gives up its locks before its thread speaks, and the threads are heard before the
 * server is asked. So one that is found blocked while no other runs stays blocked. */
bool sessions_settle(Sessions *sessions)
{
    Site *site = sessions->site;
    if (is_interrupted())
        site_fail(site, "interrupted");
    for (int64_t delay = FIRST_DELAY_US; !site->problem && hear_threads(sessions, delay);
         delay = MIN(2 * delay, LONGEST_DELAY_US)) {
        bool running = false;
        for (Session *session = sessions->each; session < sessions->each + sessions->count;
             session++) {
            if (is_under_way(session) && !site->problem)
                session->state = ask_server(sessions, session, delay > FIRST_DELAY_US);
            running |= session->state == SESSION_RUNNING;
        }
        if (g_get_monotonic_time() - sessions->moved_at >
            (int64_t)PATIENCE_SECONDS * G_USEC_PER_SEC)
            site_fail(site, "a call has made no progress for %d seconds", PATIENCE_SECONDS);
        if (!running)
            break;
    }
    return !site->problem;
}
