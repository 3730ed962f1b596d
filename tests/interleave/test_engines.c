/* What the proofs take for granted about each server's levels and locks, as chosen schedules. */
#include "replay/sessions.h"
#include "runtime/statement.h"

#include <alchemy/mysql.h>
#include <alchemy/postgres.h>
#include <inttypes.h>
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum {
    SESSIONS = 3,
    MOST_LINES = 16,
    SKIPPED = 77
};

/* A line is a session's letter, statements with `;` between them, `=>` and how the last one ends: a
 * number, `ok`, `waits`, `collides` or `refused`. A line without statements says how the one that
 * waited has ended. Each case starts with rows 1 and 2 in `t`, where n is 0, and none in `child`.
 */
typedef struct {
    const char *title;
    const char *servers; /* `p`, `m` or both */
    const char *lines[MOST_LINES];
} Case;

#define RC "BEGIN ISOLATION LEVEL READ COMMITTED;"
#define RR "BEGIN ISOLATION LEVEL REPEATABLE READ;"
#define SER "BEGIN ISOLATION LEVEL SERIALIZABLE;"
#define MY_RC "SET TRANSACTION ISOLATION LEVEL READ COMMITTED;BEGIN;"
#define MY_RR "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ;BEGIN;"
#define MY_SER "SET TRANSACTION ISOLATION LEVEL SERIALIZABLE;BEGIN;"
#define READ(id) "SELECT n FROM t WHERE id = " #id
#define BUMP(id) "UPDATE t SET n = n + 1 WHERE id = " #id
#define ADD_CHILD "INSERT INTO child VALUES (1, 1)"

static const Case cases[] = {
    {"serializable stops write skew among its own",
     "p",
     {"A " SER READ(2) " => 0", "B " SER READ(1) ";" BUMP(2) ";COMMIT => ok",
      "A " BUMP(1) ";COMMIT => collides"}},
    {"serializable does not stop write skew with a weaker level",
     "p",
     {"A " SER READ(2) " => 0", "B " RR READ(1) ";" BUMP(2) ";COMMIT => ok",
      "A " BUMP(1) ";COMMIT => ok"}},
    {"a cycle of three serializable ones is stopped",
     "p",
     {"A " SER READ(2) " => 0", "B " SER BUMP(2) ";COMMIT => ok", "C " SER READ(2) " => 1",
      "C " READ(1) " => 0", "C COMMIT => ok", "A " BUMP(1) ";COMMIT => collides"}},
    {"a cycle of three with a weaker reader commits",
     "p",
     {"A " SER READ(2) " => 0", "B " SER BUMP(2) ";COMMIT => ok", "C " RR READ(2) " => 1",
      "C " READ(1) " => 0", "C COMMIT => ok", "A " BUMP(1) ";COMMIT => ok"}},
    {"a guard leaves a snapshot stale",
     "p",
     {"B " RC READ(1) " FOR UPDATE;" BUMP(2) " => ok", "A " RR READ(1) " FOR UPDATE => waits",
      "B COMMIT => ok", "A => 0", "A " READ(2) " => 0"}},
    {"the first to update a row wins",
     "p",
     {"B " RC BUMP(1) " => ok", "A " RR READ(1) " FOR UPDATE => waits", "B COMMIT => ok",
      "A => collides"}},
    {"a subquery in the locking statement is stale, and the next statement is not",
     "p",
     {"B " RC READ(1) " FOR UPDATE;" BUMP(2) " => ok",
      "A " RC "SELECT (" READ(2) ") FROM t WHERE id = 1 FOR UPDATE => waits", "B COMMIT => ok",
      "A => 0", "A " READ(2) " => 1"}},
    {"LOCK TABLE takes no snapshot",
     "p",
     {"B " RC "LOCK TABLE child IN EXCLUSIVE MODE;" BUMP(1) " => ok",
      "A " SER "LOCK TABLE child IN ROW SHARE MODE => waits", "B COMMIT => ok", "A => ok",
      "A " READ(1) " => 1"}},
    {"FOR SHARE takes the shared gate, even if it finds no row",
     "p",
     {"A " RC "SELECT id FROM child FOR SHARE => ok",
      "B " RC "LOCK TABLE child IN EXCLUSIVE MODE => waits", "A COMMIT => ok", "B => ok"}},
    {"FOR UPDATE blocks the check of a foreign key",
     "pm",
     {"A BEGIN;" READ(1) " FOR UPDATE => 0", "B " ADD_CHILD " => waits", "A COMMIT => ok",
      "B => ok"}},
    {"FOR NO KEY UPDATE and a plain update do not",
     "p",
     {"A " RC READ(1) " FOR NO KEY UPDATE;" BUMP(1) " => ok", "B " ADD_CHILD " => ok"}},
    {"one DELETE WHERE NOT EXISTS races with an insert, which a foreign key catches",
     "p",
     {"B " RC ADD_CHILD " => ok",
      "A DELETE FROM t WHERE id = 1 AND NOT EXISTS (SELECT FROM child WHERE owner = 1) => waits",
      "B COMMIT => ok", "A => refused"}},
    {"a STABLE function sees one snapshot, and a VOLATILE one a new one each statement",
     "p",
     {"A CREATE FUNCTION pg_temp.s() RETURNS int STABLE LANGUAGE sql AS $$ SELECT "
      "pg_advisory_xact_lock_shared(1); " READ(1) " $$ => ok",
      "B CREATE FUNCTION pg_temp.v() RETURNS int VOLATILE LANGUAGE sql AS $$ SELECT "
      "pg_advisory_xact_lock_shared(1); " READ(1) " $$ => ok",
      "C " RC "SELECT 1 FROM pg_advisory_xact_lock(1);" BUMP(1) " => ok",
      "A SELECT pg_temp.s() => waits", "B SELECT pg_temp.v() => waits", "C COMMIT => ok", "A => 0",
      "B => 1"}},
    {"an update that waited adds to the latest value",
     "p",
     {"B " RC BUMP(1) " => ok", "A " RC BUMP(1) " => waits", "B COMMIT => ok", "A => ok",
      "A " READ(1) " => 2"}},
    {"locking a row that does not exist excludes nobody",
     "p",
     {"A " RC READ(3) " FOR UPDATE => ok",
      "B " RC READ(3) " FOR UPDATE;INSERT INTO t VALUES (3, 0) => ok"}},
    {"a key catches a race of two inserts",
     "pm",
     {"A BEGIN;" ADD_CHILD " => ok", "B " ADD_CHILD " => waits", "A COMMIT => ok", "B => refused"}},
    {"a check catches a race of two updates",
     "pm",
     {"A BEGIN;UPDATE t SET n = n + 6 WHERE id = 1 => ok",
      "B UPDATE t SET n = n + 6 WHERE id = 1 => waits", "A COMMIT => ok", "B => refused"}},
    {"shared guards exclude only exclusive ones",
     "p",
     {"A " RC READ(1) " FOR SHARE => 0", "B " RC READ(1) " FOR SHARE;COMMIT => ok",
      "C " RC READ(1) " FOR NO KEY UPDATE => waits", "A COMMIT => ok", "C => 0"}},

    {"shared guards exclude only exclusive ones",
     "m",
     {"A " MY_RC READ(1) " LOCK IN SHARE MODE => 0",
      "B " MY_RC READ(1) " LOCK IN SHARE MODE;COMMIT => ok",
      "C " MY_RC READ(1) " FOR UPDATE => waits", "A COMMIT => ok", "C => 0"}},
    {"after a guard, read committed sees the latest data",
     "m",
     {"B " MY_RC READ(1) " FOR UPDATE;" BUMP(2) " => ok",
      "A " MY_RC READ(2) ";" READ(1) " FOR UPDATE => waits", "B COMMIT => ok", "A => 0",
      "A " READ(2) " => 1"}},
    {"an update that waited adds to the latest value",
     "m",
     {"B " MY_RC BUMP(1) " => ok", "A " MY_RC BUMP(1) " => waits", "B COMMIT => ok", "A => ok",
      "A " READ(1) " => 2"}},
    {"repeatable read loses updates",
     "m",
     {"A SET /*M!100618 innodb_snapshot_isolation = 0, */ @unused = 0;" MY_RR READ(1) " => 0",
      "B " BUMP(1) " => ok", "A UPDATE t SET n = 1 WHERE id = 1;COMMIT => ok",
      "B " READ(1) " => 1"}},
    {"at repeatable read, reads stay stale after a lock",
     "m",
     {"A " MY_RR READ(2) " => 0", "B " BUMP(2) " => ok",
      "A " READ(1) " FOR UPDATE;" READ(2) " => 0"}},
    {"a serializable reader blocks weaker writers, and phantoms",
     "m",
     {"A " MY_SER READ(2) ";SELECT COUNT(*) FROM child => 0", "B " MY_RC BUMP(2) " => waits",
      "C " MY_RC ADD_CHILD " => waits", "A COMMIT => ok", "B => ok", "C => ok"}},
    {"the weaker side's own reads stay unprotected",
     "m",
     {"A " MY_RC READ(2) " => 0", "B " MY_SER READ(1) ";" BUMP(2) ";COMMIT => ok",
      "A " BUMP(1) ";COMMIT => ok"}},
    {"a subquery in SET locks and reads the latest data, and SELECT INTO does neither",
     "m",
     {"B " MY_RC BUMP(1) " => ok", "A " MY_RR "SELECT n INTO @n FROM t WHERE id = 1;SELECT @n => 0",
      "A SET @n = (" READ(1) ") => waits", "B COMMIT => ok", "A => ok", "A SELECT @n => 1"}},
    /* SET TRANSACTION is refused inside a transaction. */
    {"a deadlock rolls back the whole transaction",
     "m",
     {"A " MY_RC "INSERT INTO t VALUES (3, 0), (4, 0), (5, 0), (6, 0);" BUMP(1) " => ok",
      "B " MY_RC BUMP(2) " => ok", "A " BUMP(2) " => waits", "B " BUMP(1) " => collides", "A => ok",
      "B SET TRANSACTION READ WRITE => ok", "A " READ(2) " => 1"}},
    {"locking a row that does not exist excludes nobody",
     "m",
     {"A " MY_RC READ(3) " FOR UPDATE => ok",
      "B " MY_RC READ(3) " FOR UPDATE;INSERT INTO t VALUES (3, 0) => ok"}},
};

typedef struct {
    const Case *of;
    const char *url;
    Pool *pool;
    Site site;
    Sessions *sessions;
} Trial;

typedef struct {
    char **statements;
    int64_t number; /* of the last statement, or -1 */
} Turn;

static alchemy_status take_turn(Session *session, const void *data)
{
    Turn *turn = (Turn *)data;
    for (char **sql = turn->statements; *sql; sql++) {
        turn->number = -1;
        Statement statement = g_str_has_prefix(*sql, "SELECT") && !strstr(*sql, " INTO ")
                                  ? alchemy_number_statement(&turn->number)
                                  : (Statement){0};
        statement.sql = *sql;
        TRY(alchemy_run(session->db, &statement, 1));
    }
    return ALCHEMY_OK;
}

static const char *end_of(Pool *pool, const Session *session)
{
    const Turn *turn = session->data;
    if (session->state == SESSION_BLOCKED)
        return "waits";
    if (session->status == ALCHEMY_OK)
        return turn->number < 0 ? "ok" : pool_printf(pool, "%" PRId64, turn->number);
    Fault fault = session->db->fault;
    return fault == FAULT_COLLISION    ? "collides"
           : fault == FAULT_CONSTRAINT ? "refused"
                                       : alchemy_message(session->db);
}

static void run_line(Trial *trial, const char *line)
{
    Pool *pool = trial->pool;
    Session *session = &trial->sessions->each[line[0] - 'A'];
    const char *arrow = strstr(line, " => "), *expected = arrow + strlen(" => ");
    if (arrow > line + 1) {
        Turn *turn = POOL_NEW(pool, Turn);
        const char *sql = pool_printf(pool, "%.*s", (int)(arrow - line - 2), line + 2);
        turn->statements =
            pool_own(pool, g_regex_split_simple(";(?! )", sql, 0, 0), (GDestroyNotify)g_strfreev);
        session_start(session, take_turn, turn);
    }
    /* A server may take a moment to end a deadlock. */
    do {
        if (!sessions_settle(trial->sessions))
            fail_msg("%s: %s", line, trial->site.problem);
    } while (session->state == SESSION_BLOCKED && !g_str_equal(expected, "waits"));
    if (!g_str_equal(end_of(pool, session), expected))
        fail_msg("%s, but: %s", line, end_of(pool, session));
}

static void test_case(void **state)
{
    static const alchemy_library no_spec = {.interface_version = ALCHEMY_INTERFACE,
                                            .name = "engines"};
    Trial *trial = *state;
    Site *site = &trial->site;
    alchemy_source source = g_str_has_prefix(trial->url, "mysql:") ? alchemy_mysql(trial->url)
                                                                   : alchemy_postgres(trial->url);
    site->pool = trial->pool;
    assert_int_equal(alchemy_open_link(&no_spec, source, NULL, &site->db), ALCHEMY_OK);
    if (site_dialect(site) == DIALECT_POSTGRES)
        site_run(site, "SET client_min_messages = warning");
    site_run(site, "DROP TABLE IF EXISTS child, t");
    site_run(site, "CREATE TABLE t (id int PRIMARY KEY, n int CHECK (n < 10))");
    site_run(site, "CREATE TABLE child (id int PRIMARY KEY, owner int, FOREIGN KEY (owner) "
                   "REFERENCES t (id))");
    site_run(site, "INSERT INTO t VALUES (1, 0), (2, 0)");
    trial->sessions = sessions_open(site, source, SESSIONS);
    if (site->problem)
        fail_msg("%s", site->problem);
    for (const char *const *line = trial->of->lines; *line; line++)
        run_line(trial, *line);
}

static int end_trial(void **state)
{
    Trial *trial = *state;
    if (trial->sessions)
        sessions_close(trial->sessions);
    alchemy_close(trial->site.db);
    return 0;
}

int main(void)
{
    static const char *const servers[] = {"postgres", "mysql"};
    if (!g_getenv("ALCHEMY_SERVERS"))
        return SKIPPED;
    Pool *pool = pool_new();
    struct CMUnitTest tests[2 * G_N_ELEMENTS(cases)];
    size_t count = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(servers); i++) {
        char *url = NULL;
        const char *command[] = {ENGINES_FRESH_DB, servers[i], NULL};
        if (!g_spawn_sync(NULL, (char **)command, NULL, G_SPAWN_DEFAULT, NULL, NULL, &url, NULL,
                          NULL, NULL))
            return 1;
        pool_own(pool, g_strchomp(url), g_free);
        for (const Case *each = cases; each < cases + G_N_ELEMENTS(cases); each++) {
            if (!strchr(each->servers, servers[i][0]))
                continue;
            Trial *trial = POOL_NEW(pool, Trial);
            *trial = (Trial){.of = each, .url = url, .pool = pool};
            tests[count++] =
                (struct CMUnitTest){pool_printf(pool, "%s: %s", servers[i], each->title), test_case,
                                    NULL, end_trial, trial};
        }
    }
    int failures = _cmocka_run_group_tests("engines", tests, count, NULL, NULL);
    pool_free(pool);
    return failures > 0;
}
